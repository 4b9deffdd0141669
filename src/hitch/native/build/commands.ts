import { lazyModule } from "../../../base/lazy";

const childProcess = lazyModule<typeof import("node:child_process")>("node:child_process");

/** A program and its arguments. No shell ever sees them. */
export type Command = readonly [string, ...string[]];

export interface CommandResult {
  readonly succeeded: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

/** Diagnostics are parsed, so they must be in English and in ASCII. */
function options(): { encoding: "utf8"; env: NodeJS.ProcessEnv; maxBuffer: number } {
  return { encoding: "utf8", env: { ...process.env, LC_ALL: "C" }, maxBuffer: 2 ** 28 };
}

export function runCommand([file, ...args]: Command, input = ""): CommandResult {
  const { spawnSync } = childProcess();
  const { status, stdout, stderr, error } = spawnSync(file, args, { ...options(), input });
  return { succeeded: status === 0, stdout: stdout ?? "", stderr: stderr || String(error ?? "") };
}

/** Runs commands side by side. Node can wait for only one child, so that child starts them all. */
export function runTogether(commands: readonly Command[]): CommandResult[] {
  if (commands.length < 2) return commands.map((command) => runCommand(command));
  const { stdout, status } = childProcess().spawnSync(
    process.execPath,
    [__filename, JSON.stringify(commands)],
    { ...options(), env: { ...process.env, NODE_OPTIONS: "" } },
  );
  return status === 0 ? JSON.parse(stdout) : commands.map((command) => runCommand(command));
}

function start([file, ...args]: Command): Promise<CommandResult> {
  return new Promise((done) => {
    childProcess().execFile(file, args, options(), (error, stdout, stderr) => {
      done({ succeeded: !error, stdout, stderr: stderr || String(error ?? "") });
    });
  });
}

if (require.main === module) {
  void Promise.all((JSON.parse(process.argv[2]) as Command[]).map(start)).then((results) => {
    process.stdout.write(JSON.stringify(results));
  });
}
