// Checks any implementation of the samplers against exact distribution functions computed with R.
import { readFileSync } from "node:fs";
import { expect } from "vitest";

interface Margin {
  /** For `eulerMultinomial`, the routes whose counts are added up. */
  routes?: number[];
  cuts: number[];
  /** The probability of a draw at or below each cut. */
  cdf: number[];
}

export interface FitCase {
  /** Such as `binomial(4, 0.5)`. */
  label: string;
  sampler: string;
  args: (number | number[])[];
  margins: Margin[];
}

/** `n` draws. Those of `eulerMultinomial` lie one after another, each with a count for each rate. */
export type Draw = (sampler: string, args: FitCase["args"], n: number) => ArrayLike<number>;

/** A file of test/fixtures/distributions, with R's spelling of the infinities undone. */
export function readFixture(name: string) {
  const text = readFileSync(
    new URL(`../fixtures/distributions/${name}.json`, import.meta.url),
    "utf8",
  );
  const infinities = new Map([
    ["Inf", Infinity],
    ["-Inf", -Infinity],
  ]);
  return JSON.parse(text, (_, value) => infinities.get(value) ?? value);
}

export function labelOf({ sampler, args }: Pick<FitCase, "sampler" | "args">) {
  return `${sampler}(${args.map((arg) => JSON.stringify(arg)).join(", ")})`;
}

/** Every sampler, at its edges and on both sides of each switch of algorithm. */
export const FIT_CASES: FitCase[] = readFixture("fit").map((entry) => ({
  ...entry,
  label: labelOf(entry),
}));

const COUNTS = /poisson|binomial|multinomial/i;

/** Fails unless `n` draws fit the case. A correct sampler fails about one time in a million. */
export function expectFit({ sampler, args, margins }: FitCase, draw: Draw, n = 100_000) {
  const width = Array.isArray(args[1]) ? args[1].length : 1;
  const draws = new Float64Array(draw(sampler, args, n));
  expect(draws.length).toBe(n * width);
  const valid = COUNTS.test(sampler) ? Number.isInteger : Number.isFinite;
  expect(draws.find((x) => !valid(x))).toBeUndefined();
  for (const { routes = [0], cuts, cdf } of margins) {
    const observed = new Array(cuts.length + 1).fill(0);
    for (let i = 0; i < n; i++) {
      let x = 0;
      for (const route of routes) x += draws[i * width + route];
      let bin = 0;
      while (bin < cuts.length && x > cuts[bin]) bin++;
      observed[bin]++;
    }
    const expected = [...cdf, 1].map((total, i) => n * Math.max(0, total - (cdf[i - 1] ?? 0)));
    expectCounts(observed, expected);
  }
}

/** Pearson's test on the bins that are full enough for it, and a tail bound on every bin. */
export function expectCounts(observed: number[], expected: number[]) {
  let chiSquare = 0;
  let df = 0;
  observed.forEach((count, bin) => {
    const mean = expected[bin];
    // By Chernoff's bound, a count this far out has probability under exp(-surprise).
    const surprise = count === 0 ? mean : count * Math.log(count / mean) + mean - count;
    expect(surprise, `${count} draws in bin ${bin}, where ${mean} are expected`).toBeLessThan(17);
    if (mean < 20) return;
    chiSquare += (count - mean) ** 2 / mean;
    df++;
  });
  // Wilson and Hilferty's upper 1e-6 point.
  const critical = df * (1 - 2 / (9 * df) + 4.75 * Math.sqrt(2 / (9 * df))) ** 3;
  expect(chiSquare, `chi-square on ${df} bins`).toBeLessThan(critical);
}
