import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const script = fileURLToPath(new URL("peers/time.R", import.meta.url));

/** The installed version of R pomp; undefined without it, or without R. */
export function pompVersion() {
  const { status, stdout } = spawnSync("Rscript", ["-e", 'cat(format(packageVersion("pomp")))']);
  return status === 0 ? String(stdout) : undefined;
}

/** The seconds of each repeat of a workload, by peer. */
export function timePeers(workload, repeats) {
  const env = { ...process.env, REPEATS: String(repeats) };
  const { status, stdout, stderr } = spawnSync("Rscript", [script, workload], {
    env,
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`R failed on ${workload}:\n${stderr}`);
  const lines = stdout
    .trim()
    .split("\n")
    .map((line) => line.trim().split(" "));
  return Object.fromEntries(lines.map(([, peer, ...seconds]) => [peer, seconds.map(Number)]));
}
