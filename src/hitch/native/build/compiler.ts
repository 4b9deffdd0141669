import { closeSync, existsSync, openSync, readSync, realpathSync, statSync } from "node:fs";
import { cpus } from "node:os";
import { delimiter, resolve } from "node:path";
import { PompError } from "../../../base/errors";

/** The system's C compiler. */
export interface Compiler {
  readonly path: string;
  /** The arguments that every library is built with. */
  readonly args: readonly string[];
  /** Changes when the compiler or the processor does. No process is started to find it. */
  readonly identity: string;
}

/** None of these changes the value of any expression. */
const COMMON = ["-std=gnu11", "-fPIC", "-shared", "-pipe", "-fno-math-errno", "-fno-trapping-math"];

function platformArguments(given: readonly string[]): string[] {
  // Every 64-bit ARM processor has the vector instructions that matter.
  const isChosen = process.arch !== "x64" || given.some((arg) => arg.startsWith("-march="));
  const target = isChosen ? [] : ["-march=native"];
  const linking = process.platform === "darwin" ? ["-undefined", "dynamic_lookup"] : ["-fno-plt"];
  return [...target, ...linking];
}

export function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}

function locate(command: string): string | undefined {
  const folders = command.includes("/") ? ["."] : (process.env.PATH ?? "").split(delimiter);
  return folders
    .filter(Boolean)
    .map((folder) => resolve(folder, command))
    .find(isFile);
}

let processor: string | undefined;

/** Virtual machines give one model name to processors with different instructions. */
function describeProcessor(): string {
  if (!existsSync("/proc/cpuinfo")) return cpus()[0]?.model ?? "";
  const start = Buffer.alloc(8192);
  const file = openSync("/proc/cpuinfo", "r");
  readSync(file, start);
  closeSync(file);
  const lines = start.toString("latin1").split("\n\n")[0].split("\n");
  return lines.filter((line) => /^(model|flags|Features|CPU part)/.test(line)).join("\n");
}

/** `CC`, which may hold arguments after the command, or else `cc`. */
export function findCompiler(): Compiler {
  if (process.platform === "win32" || !process.arch.includes("64")) {
    throw new PompError('C snippets and backend: "native" need 64-bit Linux or macOS', {
      hint: "On Windows, use WSL. Models in TypeScript run everywhere with the default backend.",
    });
  }
  const named = process.env.CC?.trim() || "cc";
  const [command, ...extra] = locate(named) ? [named] : named.split(/\s+/);
  const path = locate(command);
  if (path === undefined) {
    throw new PompError(`no C compiler was found: there is no "${command}"`, {
      hint:
        'C snippets and backend: "native" need GCC or Clang. Install one (Debian, Ubuntu: ' +
        "sudo apt install build-essential; Fedora: sudo dnf install gcc; macOS: xcode-select " +
        "--install), or set CC to its path. Models in TypeScript need none with the default backend.",
    });
  }
  const { size, mtimeMs } = statSync(path);
  const args = [...extra, ...COMMON, ...platformArguments(extra)];
  processor ??= describeProcessor();
  const identity = JSON.stringify([realpathSync(path), size, mtimeMs, args, processor]);
  return { path, args, identity };
}
