// How hitching and running grow with a model whose arithmetic is the square of its number of towns.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inChild } from "../child.mjs";
import { printTable } from "../table.mjs";

export default function () {
  const compiles = spawnSync(process.env.CC ?? "cc", ["--version"]).status === 0;
  const cache = (process.env.POMP_CACHE_DIR = mkdtempSync(join(tmpdir(), "pomp-bench-")));
  /** The runtime stays in the cache, but the model's own library is compiled each time. */
  const measure = (towns, backend) => {
    for (const name of readdirSync(cache))
      if (name.startsWith("lowered")) rmSync(join(cache, name));
    return inChild("hitch-towns.mjs", towns, backend);
  };
  try {
    const rows = (compiles ? ["js", "native"] : ["js"]).flatMap((backend) =>
      [25, 50, 100, 200, 400].map((towns) => {
        const runs = [1, 2].map(() => measure(towns, backend));
        const least = (name) => Math.min(...runs.map((run) => run[name]));
        return {
          backend,
          towns,
          "first simulate, ms": least("hitchMs"),
          "one step, µs": least("stepMicroseconds"),
          "peak MB": least("megabytes"),
          "lines of the step": least("lines"),
        };
      }),
    );
    printTable("Hitching in a new process, by the number of towns: best of 2", rows);
  } finally {
    rmSync(cache, { recursive: true });
  }
}
