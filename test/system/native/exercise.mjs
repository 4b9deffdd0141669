// Runs every part of the C runtime, failures included, for a process under the sanitizers.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { build } from "#lib/hitch/native/build/build";
import { loadLibrary } from "#lib/hitch/native/build/libraries";
import { Csnippet, gillespie, onestep, pomp } from "pomp-ts";
import * as models from "../../../bench/models.mjs";
import * as snippets from "../../../bench/snippet-models.mjs";
import { variates } from "./variates.mjs";

// The compiler is not under test, and the sanitizer would slow it.
delete process.env.LD_PRELOAD;

const read = (path) =>
  JSON.parse(
    readFileSync(new URL(`../../fixtures/${path}.json`, import.meta.url), "utf8"),
    (_, x) => (x === "Inf" ? Infinity : x === "-Inf" ? -Infinity : x),
  );
const { calls, fits } = read("native/r-names");
const drawn = read("distributions/fit");
const scored = read("distributions/densities").flatMap((it) => it.x.map((x) => ({ ...it, x })));

// C runs on koffi's own stack, whose red zones the sanitizer cannot clear when a failure unwinds it.
const source = `void __asan_unpoison_memory_region(void *, unsigned long);
  int clear(void) { __asan_unpoison_memory_region((char *)__builtin_frame_address(0) - 500000, 500000); return 0; }`;
const [path] = build([{ name: "clear", source, args: ["-fno-sanitize=all"], dependencies: [] }]);
const clear = loadLibrary(path).func("clear", "int", []);

function fails(run, message) {
  assert.throws(run, message);
  clear();
}

for (const [rows, use, language] of [
  [drawn, "draw", "TypeScript"],
  [[...drawn, ...fits], "draw", "C"],
  [scored, "score", "TypeScript"],
]) {
  const run = variates(rows, use, language);
  for (const size of [1, 7, 64, 100]) run(rows, 4 * rows.length, size);
  for (const row of rows) run([row], 141);
}

for (const model of [
  models.seasonalModel().with({ backend: "native" }),
  snippets.seasonalModel(),
]) {
  for (const nsim of [1, 3, 70]) model.simulate({ nsim, threads: 1 });
  model.mif2({
    Np: 67,
    Nmif: 1,
    rwSd: { beta: 0.01 },
    partrans: { log: "beta" },
    coolingFraction50: 0.5,
    threads: 1,
  });
  fails(() => model.pfilter({ Np: 67, params: { mu: -1 } }), /poisson's mean/);
  fails(() => model.simulate({ params: { gamma: -1 } }), /rates\[0\]/);
}

const empty = pomp({ time: [1, 2] }, { t0: 0 }).with({ params: { X_0: 1 }, userdata: { n: [5] } });
const code = `
  double (*const f)(double, double, int) = student, y[5], knots[] = {0, 1, 2, 3, 4, 5, 6};
  ${calls
    .filter((_, c) => c % 5 === 0)
    .map(([name, args]) => `${name === "dt" ? "f" : name}(${args});`)
    .join("\n")}
  ${read("native/r-math")
    .map(([name, args]) => `${name}(${args});`)
    .join("\n")}
  ((double *)R_alloc(3, sizeof(double)))[2] = 1;
  periodic_bspline_basis_eval(-t, 1, 3, *get_userdata_int("n"), y);
  bspline_basis_eval(2.5, knots, 2, 4, y);
  if (t > 0) err("%2000s", "too long for the report");`;
const globals = "static double (*const student)(double, double, int) = dt;";
fails(() => empty.with({ globals, rprocess: onestep(Csnippet(code)) }).rprocess(), /at time 1/);
empty
  .with({ rprocess: gillespie([{ rate: Csnippet("rate = X;"), change: { X: 1 } }]) })
  .rprocess({ nsim: 70 });
console.log("exercised");
