import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Csnippet as C, onestep } from "pomp-ts";
import { expect, test } from "vitest";
import { bare, messageOf } from "../../hitch/support";
import { expectClose, fixture } from "../../support/close";
import { CC, runNode, scratchFolder } from "./support";

/** The value of each expression, after the `setup` code. */
function valuesOf(expressions, { setup = "", ...options } = {}) {
  const statenames = expressions.map((_, j) => `Y${j}`);
  const code = setup + expressions.map((expression, j) => `Y${j} = ${expression};`).join("\n");
  return Object.values(bare({ statenames, rinit: C(code), ...options }).rinit({ seed: 1 }));
}

test("quantiles, special functions and rounding match R", () => {
  const calls = fixture("native/r-math.json");
  const values = valuesOf(calls.map(([name, args]) => `${name}(${args})`));
  const wrong = calls.flatMap(([name, args, given], j) => {
    const expected = Number(String(given).replace("Inf", "Infinity"));
    const error = values[j] === expected ? 0 : Math.abs(values[j] / expected - 1);
    return error < 1e-9 ? [] : `${name}(${args}) is ${values[j]}, not ${expected}`;
  });
  expect(wrong).toEqual([]);
});

test("the quantile of a count's own tail is that count", () => {
  const setup = `int wrong = 0;
    for (int k = 0; k < 30; k++) for (int lower = 0; lower < 2; lower++) for (int g = 0; g < 2; g++) {
      wrong += qpois(ppois(k, 12, lower, g), 12, lower, g) != k;
      wrong += qbinom(pbinom(k, 40, 0.4, lower, g), 40, 0.4, lower, g) != k;
      wrong += qnbinom(pnbinom(k, 2, 0.1, lower, g), 2, 0.1, lower, g) != k;
      wrong += qhyper(phyper(k, 60, 70, 35, lower, g), 60, 70, 35, lower, g) != k;
    }`;
  expect(valuesOf(["wrong"], { setup })).toEqual([0]);
});

test.each([
  ["rf(4, 20)", 20 / 18, (2 * 400 * 22) / (4 * 18 ** 2 * 16)],
  ["rnchisq(3, 5)", 8, 26],
  ["R_unif_index(6)", 2.5, 35 / 12],
])("%s has the right mean", (draw, mean, variance) => {
  const setup = `double sum = 0; for (int i = 0; i < 100000; i++) sum += ${draw};`;
  expectClose(valuesOf(["sum / 1e5"], { setup }), mean, 0, 4 * Math.sqrt(variance / 1e5));
});

test("R's headers may be included, and its constants are there", () => {
  const globals = `#include <R.h>
    #include <Rmath.h>
    #include <Rdefines.h>
    static const double ROOT = M_SQRT_3;
    static double odds(double p) { return exp(qlogis(p, 0, 1, 1, 0)); }`;
  const { sqrt, log, log10, PI } = Math;
  const expected = {
    ROOT: sqrt(3),
    "odds(0.75)": 3,
    M_SQRT_32: sqrt(32),
    M_LOG10_2: log10(2),
    M_SQRT_2dPI: sqrt(2 / PI),
    M_LN_SQRT_PI: log(PI) / 2,
    M_LN_SQRT_PId2: log(PI / 2) / 2,
    "logspace_sum((double[]){1000, 1000}, 2)": 1000 + log(2),
  };
  expectClose(valuesOf(Object.keys(expected), { globals }), Object.values(expected), 1e-14);
});

test("R_alloc's memory is freed after each call", () => {
  const code = `double *a = (double *) R_alloc(4096, sizeof(double)), *b = R_Calloc(2, double);
    for (int i = 0; i < 4096; i += 256) a[i] = b[1] = X;
    X = a[256] + b[1]; R_Free(b);`;
  const model = bare({ params: { X_0: 1 }, rprocess: onestep(C(code)) });
  const before = process.memoryUsage.rss();
  expect(model.simulate({ nsim: 10_000, threads: 1 }).at(9999).states("X")).toEqual([2, 4, 8]);
  // Kept, it would come to a gigabyte.
  expect(process.memoryUsage.rss() - before).toBeLessThan(3e8);
});

test.each([
  ["a function", "double digamma(double x) { return 7 * x; }", "digamma(1)"],
  ["a function with other arguments", "static int qgamma(void) { return 7; }", "qgamma()"],
  ["one beside R's header", "#include <Rmath.h>\nint fround(int x) { return x; }", "fround(7)"],
  ["a macro", "#define qlogis(p) (7 * p)", "qlogis(1)"],
  ["a function that a macro defines", "#define F(f) int f(void) { return 7; }\nF(qt)", "qt()"],
  ["a pointer", "static double (*const df)(double) = fabs;", "df(-7)"],
  ["a variable", "static const double beta = 3, M_SQRT_3 = 4;", "beta + M_SQRT_3"],
])("%s in globals wins over R's name", (_, globals, expression) => {
  expect(valuesOf([expression, "qexp(0, 1, 1, 0)"], { globals })).toEqual([7, 0]);
});

test("so does a header's function, and a header may call R's", () => {
  const cdir = scratchFolder();
  const header = "static double digamma(double x) { return fround(x, 1); }";
  writeFileSync(join(cdir, "own.h"), header);
  expect(valuesOf(["digamma(1.26)"], { cdir, globals: '#include "own.h"' })).toEqual([1.3]);
});

test("R's names stay free for parameters and local variables", () => {
  const options = { params: { beta: 1, qgamma: 2 }, setup: "double df = 4, M_SQRT_3 = 8;" };
  expect(valuesOf(["beta + qgamma + df + M_SQRT_3"], options)).toEqual([15]);
  expect(messageOf(() => valuesOf(["2 * beta"]))).toMatch(/"beta" is not declared/);
});

test.each(["qgamma(1.5, 1, 1, 1, 0)", "qpois(0.5, -1, 1, 0)", "bessel_j(1, 0.5)", "digamma(0)"])(
  "%s is an error",
  (call) => expect(messageOf(() => valuesOf([call]))).toMatch(/cannot take the arguments/),
);

test("a library of routines can call them", async () => {
  const PACKAGE = join(scratchFolder(), "start.so");
  const include = fileURLToPath(new URL("../../../runtime/include", import.meta.url));
  const input = `#include <pomp/r-math.h>
    void start(const pomp_frame *f) { f->out[0] = fround(1.26, 1); }`;
  execFileSync(CC, ["-shared", "-fPIC", "-I", include, "-xc", "-", "-o", PACKAGE], { input });
  const options = JSON.stringify({ PACKAGE, statenames: ["X"], rinit: "start" });
  const script = `console.log(require("pomp-ts").pomp({ time: [1] }, { t0: 0 }).with(${options}).rinit().X)`;
  expect((await runNode(["-e", script], {})).stdout).toBe("1.3\n");
});
