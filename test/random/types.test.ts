import { expect, test } from "vitest";
import { typeProblems } from "../support/cell-types";

const IMPORTS = 'import { dist, type Distribution, type Rng } from "./dist/random/public";';
const problemsOf = (code, strict) => typeProblems(`${IMPORTS}\n${code}`, strict);

test.each([false, true])(
  "a user's distribution can replace one from dist (strict: %s)",
  (strict) => {
    const code = `
      const own: Distribution = {
        sample: (rng: Rng) => rng.uniform(),
        logDensity: () => 0,
        mean: 0.5,
        variance: 1 / 12,
        support: [0, 1],
      };
      let law = dist.normal(0, 1);
      const level: number = law.cdf(law.quantile(0.3)) + dist.truncated(law, { lower: 0 }).cdf(1);
      law = own;
      [dist.poisson(2)].push(own, { ...own });`;
    expect(problemsOf(code, strict)).toEqual([]);
  },
);

test("a cell knows the types of cdf and quantile", () => {
  expect(problemsOf('dist.normal().cdf("1"); dist.normal().quantile(0.5).length;', false)).toEqual([
    expect.stringMatching(/'string' is not assignable to parameter of type 'number'/),
    expect.stringMatching(/'length' does not exist on type 'number'/),
  ]);
});

test.each([false, true])("a distribution of an array has its types (strict: %s)", (strict) => {
  const code = `
    declare const rng: Rng;
    const shares: number[] = rng.dirichlet(Float64Array.of(1, 2));
    const law = dist.mvNormal(shares, dist.multinomial(3, shares).covariance);
    const log: number = law.logDensity(rng.mvNormal(law.mean, law.covariance)) + law.variance[0];
    let exits = dist.eulerMultinomial(rng.multinomial(3, shares)[0], shares, 1);
    const entry: number = exits.covariance[0][1];
    exits = dist.dirichlet(shares) as Distribution<number[]>;`;
  expect(problemsOf(code, strict)).toEqual([]);
  expect(problemsOf("const x: number = dist.dirichlet([1, 2]).mean;", strict)).toHaveLength(1);
});
