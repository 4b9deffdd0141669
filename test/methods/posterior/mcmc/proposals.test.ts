import { describe, expect, it } from "vitest";
import { createRng, mvnDiagRw, mvnRw, mvnRwAdaptive } from "pomp-ts";
import { proposerOf } from "#lib/methods/posterior/mcmc/proposer";

const n = 20_000;

/** The second moments of steps from the origin: aa, ab, bb and cc. */
function stepMoments(proposer, learnt = null) {
  const [from, to, rng] = [new Float64Array(3), new Float64Array(3), createRng(1)];
  const sums = [0, 0, 0, 0];
  for (let i = 0; i < n; i++) {
    proposer.propose(from, to, learnt, rng);
    [to[0] ** 2, to[0] * to[1], to[1] ** 2, to[2] ** 2].forEach((x, k) => (sums[k] += x / n));
  }
  return sums;
}

function expectMoments(actual, [aa, ab, bb], draws = n) {
  const sizes = [aa, Math.sqrt(aa * bb), bb];
  [aa, ab, bb].forEach((x, k) =>
    expect(Math.abs(actual[k] - x)).toBeLessThan(4 * sizes[k] * Math.sqrt(2 / draws)),
  );
  expect(actual[3]).toBe(0);
}

describe("random walks", () => {
  const names = ["a", "b", "c"];

  it("step with the covariance given, whatever the order of the names", () => {
    expectMoments(stepMoments(proposerOf(mvnDiagRw({ b: 3, a: 2, c: 0 }), names)), [4, 0, 9]);
    expectMoments(
      stepMoments(proposerOf(mvnRw({ b: { b: 9, a: -5 }, a: { a: 4 } }), names)),
      [4, -5, 9],
    );
  });

  it("learn 2.38² / d times the chain's covariance", () => {
    const proposer = proposerOf(mvnRwAdaptive({ rwSd: { a: 1, b: 1 } }), names);
    const [learnt, rng] = [proposer.start(), createRng(2)];
    for (let i = 0; i < n; i++) {
      const a = rng.normal(50, 2);
      proposer.learn(learnt, Float64Array.of(a, a + rng.normal(0, 1), 0), true);
    }
    expectMoments(
      stepMoments(proposer, learnt),
      [4, 4, 5].map((x) => (x * 2.38 ** 2) / 2),
      n / 2,
    );
  });

  it("shrink while nothing is accepted, by no more than maxScaling", () => {
    const proposer = proposerOf(mvnRwAdaptive({ rwSd: { a: 10, b: 20 }, maxScaling: 10 }), names);
    const learnt = proposer.start();
    for (let i = 0; i < 2000; i++) proposer.learn(learnt, new Float64Array(3), false);
    expectMoments(stepMoments(proposer, learnt), [1, 0, 4]);
  });

  it.each([
    [() => mvnDiagRw({ a: -1 }), 'the sd of "a"'],
    [() => mvnDiagRw({ a: 0 }), "moves no parameter"],
    [() => mvnRw({ a: { a: 1, b: 2 }, b: { b: 1 } }), "not positive semidefinite"],
    [() => mvnRw({ a: { a: 1, b: 0.1 }, b: { a: 0.2, b: 1 } }), "both 0.1 and 0.2"],
    [() => mvnRw([[1]]), "rwVar must be like"],
    [() => mvnRwAdaptive({}), "exactly one of rwSd and rwVar"],
    [() => mvnRwAdaptive({ rwSd: { a: 1 }, target: 1 }), "target must be below 1"],
  ])("refuse bad input: %#", (call, message) => {
    expect(call).toThrow(message);
  });
});
