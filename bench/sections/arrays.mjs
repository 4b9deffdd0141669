// How costs grow with the length of an array, in a model whose arithmetic is linear in it.
import { spawnSync } from "node:child_process";
import { inChild } from "../child.mjs";
import { printTable } from "../table.mjs";

export default function () {
  const compiles = spawnSync(process.env.CC ?? "cc", ["--version"]).status === 0;
  const rows = (compiles ? ["js", "native"] : ["js"]).flatMap((backend) => {
    // The first run leaves the C runtime in the cache.
    const [, small, large] = [10, 100, 1000].map((size) =>
      inChild("grow-arrays.mjs", size, backend),
    );
    return Object.keys(small).map((task) => ({
      backend,
      task,
      "100 states, ms": small[task],
      "1,000 states, ms": large[task],
      ratio: large[task] / small[task],
    }));
  });
  printTable("A model with one long array, in a new process", rows);
}
