// What a new process waits for native code: with an empty cache, for a new model, and for a known one.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { printTable } from "../table.mjs";

/** Milliseconds from the model's definition until it can be filtered. */
function wait(module, model, cache) {
  const code = `
    import "pomp-ts"; // First, so that its modules are loaded as they are for a user.
    import { outcomeOf } from "#lib/fluent/outcomes";
    import { workhorses } from "#lib/hitch/workhorses";
    import { tableOf } from "./models.mjs";
    import { ${model}Model as make } from "./${module}.mjs";
    const data = tableOf("${model}");
    const inTypeScript = ${module === "models"} && make(data);
    const start = performance.now();
    const model = inTypeScript ? inTypeScript.with({ backend: "native" }) : make(data);
    workhorses(outcomeOf(model).model, { needs: ["rinit", "rprocess", "dmeasure"] });
    console.log(performance.now() - start);`;
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ["--input-type=module", "-e", code],
    {
      cwd: new URL("..", import.meta.url),
      env: { ...process.env, POMP_CACHE_DIR: cache },
      encoding: "utf8",
    },
  );
  if (status !== 0) throw new Error(stderr);
  return Number(stdout);
}

function timesFor(module) {
  const cache = mkdtempSync(join(tmpdir(), "pomp-bench-"));
  try {
    return ["seasonal", "lorenz", "seasonal"].map((model) => wait(module, model, cache));
  } finally {
    rmSync(cache, { recursive: true });
  }
}

export default async function () {
  if (spawnSync(process.env.CC ?? "cc", ["--version"]).status !== 0) {
    return console.log("\nThere is no C compiler, so compilation is not timed.");
  }
  const rows = [
    ["C snippets", "snippet-models"],
    ['backend: "native"', "models"],
  ].map(([code, module]) => {
    const runs = [1, 2, 3].map(() => timesFor(module));
    const [first, another, cached] = [0, 1, 2].map((j) => Math.min(...runs.map((run) => run[j])));
    return {
      code,
      "first, with the runtime, ms": first,
      "another model, ms": another,
      "cached, ms": cached,
    };
  });
  printTable("Compilation, in a new process: best of 3", rows);
}
