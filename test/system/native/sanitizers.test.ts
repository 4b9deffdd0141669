import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { CC, runNode, scratchFolder } from "./support";

test("the runtime is clean under the address and undefined-behaviour sanitizers", async () => {
  const asan = execFileSync(CC, ["-print-file-name=libasan.so"], { encoding: "utf8" }).trim();
  const script = fileURLToPath(new URL("exercise.mjs", import.meta.url));
  const { stdout, stderr } = await runNode([script], {
    CC: `${CC} -g -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all`,
    POMP_CACHE_DIR: scratchFolder(),
    LD_PRELOAD: asan,
    // Node itself frees little at exit.
    ASAN_OPTIONS: "detect_leaks=0",
  });
  expect(stderr).not.toMatch(/runtime error|ERROR/);
  expect(stdout).toBe("exercised\n");
});
