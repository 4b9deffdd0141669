// A Redis and workers on this machine, for the benchmark and the system tests.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { fileURLToPath } from "node:url";

const CLI = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts a program, and gives it once its output matches `ready`. It ends with this process. */
export async function launch(program, args, ready, env = {}) {
  const child = spawn(program, args, { env: { ...process.env, ...env } });
  const ended = new Promise((resolve) =>
    child.on("close", (code, signal) => resolve(code ?? signal)),
  );
  const kill = () => child.kill("SIGKILL");
  process.setMaxListeners(0).on("exit", kill);
  let output = "";
  await new Promise((resolve, reject) => {
    const hear = (text) => ready.test((output += text)) && resolve();
    child.stdout.on("data", hear);
    child.stderr.on("data", hear);
    child.on("error", reject);
    ended.then(() => reject(new Error(`${program} ended early:\n${output}`)));
  });
  return {
    pid: child.pid,
    output: () => output,
    ended,
    /** Gives its exit code, or the signal that ended it. */
    stop: (signal = "SIGTERM") => (child.kill(signal), ended),
  };
}

/** `args` override the defaults, under which nothing is written to disk. */
export async function startRedis({ port, args = [] } = {}) {
  port ??= await freePort();
  const all = ["--bind", "127.0.0.1", "--port", port, "--save", "", ...args].map(String);
  const server = await launch("redis-server", all, /Ready to accept connections/);
  return { ...server, port, url: `redis://127.0.0.1:${port}` };
}

export function startWorker(url, secret, { args = [], env = {}, cli = CLI } = {}) {
  const all = [cli, "worker", "--redis", url, "--threads", "1", ...args];
  return launch(process.execPath, all, /is ready/, { POMP_CLUSTER_SECRET: secret, ...env });
}
