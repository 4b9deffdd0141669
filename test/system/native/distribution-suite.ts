import { dist } from "pomp-ts";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { expectFit, FIT_CASES, readFixture } from "../../support/goodness-of-fit";
import { testLaneChecks } from "./lane-checks";
import { variates } from "./variates.mjs";

const N = Number(process.env.FIT_DRAWS ?? 100_000);

/** A count with a bin for each value, from the probabilities that test/random checks against R. */
function countCase(sampler, args, law = dist[sampler](...args)) {
  const length = Math.ceil(law.mean + 6 * Math.sqrt(law.variance));
  const cuts = Array.from({ length }, (_, k) => k);
  let total = 0;
  const cdf = cuts.map((k) => (total += Math.exp(law.logDensity(k))));
  return { sampler, args, margins: [{ cuts, cdf }] };
}

/** R's cases, and counts on both sides of each place where the C samplers change method. */
// prettier-ignore
const CASES = [
  ...FIT_CASES,
  ...[0.02, 0.49, 1.99, 2.99, 3.01, 7.99, 8.01, 63.9, 64.1].map((mean) => countCase("poisson", [mean])),
  ...[[3, 0.5], [4, 0.5], [11, 0.5], [12, 0.5], [2, 0.22], [36, 0.22], [35, 0.23], [30, 0.062], [30, 0.063], [63, 0.5], [65, 0.51], [2000, 0.9835]].map(
    (args) => countCase("binomial", args),
  ),
  ...[[1, 0.1], [32, 0.249], [33, 0.249], [7, 0.251], [5, 3], [400, 0.005], [900, 0.04]].map(
    ([n, hazard]) => countCase("decays", [n, hazard], dist.binomial(n, -Math.expm1(-hazard))),
  ),
];

/** Checks each case, as every `others.length + 1`-th particle among the others. */
export function expectFits(cases, run, { size = undefined, others = (_) => [], n = N } = {}) {
  cases.forEach((entry, c) => {
    const rows = [entry, ...others(c)];
    const width = entry.args[1]?.length ?? 1;
    const draw = () => {
      const columns = run(rows, n * rows.length, size);
      const draws = new Float64Array(n * width);
      return draws.map((_, d) => columns[d % width][Math.floor(d / width) * rows.length]);
    };
    try {
      expectFit(entry, draw, n);
    } catch (error) {
      error.message = `${entry.sampler}(${entry.args}): ${error.message}`;
      throw error;
    }
  });
}

const SCORED = readFixture("densities").flatMap(({ sampler, args, x, log }) =>
  x.map((value, i) => ({ sampler, args, x: value, log: log[i] })),
);

/** `size` particles score each value; with `isMixed`, all the values lie side by side. */
export function expectScores(run, size, isMixed = false) {
  const scores = isMixed
    ? run(SCORED, SCORED.length)[0]
    : SCORED.map((row) => run([row], size)[0][0]);
  const expected = SCORED.map(({ log }) => log);
  expectClose(scores, expected, 1e-11, 1e-11);
}

/** The tests of the vector path, which is compiled differently for each width of vector. */
export function testVectorPath(draws = N) {
  testLaneChecks();

  test("draws across particles fit their distributions", () => {
    expectFits(CASES, variates(CASES, "draw", "TypeScript"), { n: draws });
  });

  test("they do so when neighbouring particles take other branches and algorithms", () => {
    const others = (c) => [1, 5].map((step) => CASES[(c + step) % CASES.length]);
    expectFits(CASES, variates(CASES, "draw", "TypeScript"), { size: 61, others, n: draws / 10 });
  });

  test("no two particles of a block have correlated draws", () => {
    const cases = [
      { sampler: "normal", args: [0, 1] },
      { sampler: "poisson", args: [50] },
      { sampler: "binomial", args: [20, 0.2] },
    ];
    const run = variates(cases, "draw", "TypeScript");
    const n = 4000;
    for (const entry of cases) {
      const { mean, variance } = dist[entry.sampler](...entry.args);
      const z = run([entry], 64 * n, 64)[0].map((x) => (x - mean) / Math.sqrt(variance));
      // Squares too: draws that share random bits could be uncorrelated and yet dependent.
      for (const values of [z, z.map((x) => (x * x - 1) / Math.SQRT2)]) {
        let worst = 0;
        for (let a = 0; a < 64; a++) {
          for (let b = 0; b < a; b++) {
            let sum = 0;
            for (let i = 0; i < n; i++) sum += values[64 * i + a] * values[64 * i + b];
            worst = Math.max(worst, Math.abs(sum) / Math.sqrt(n));
          }
        }
        expect(worst, entry.sampler).toBeLessThan(5.5);
      }
    }
  });

  test("log densities across particles match R", () => {
    const run = variates(SCORED, "score", "TypeScript");
    expectScores(run, 16);
    expectScores(run, 0, true);
  });
}

export function testScalarPaths() {
  test.each([
    ["lowered code for a few particles", "TypeScript", 5],
    ["a snippet", "C", undefined],
  ])("the draws and log densities of %s match R", (_, language, size) => {
    const cases = CASES.filter(({ sampler }) => language !== "C" || sampler !== "decays");
    expectFits(cases, variates(cases, "draw", language), { size });
    expectScores(variates(SCORED, "score", language), 1);
  });
}
