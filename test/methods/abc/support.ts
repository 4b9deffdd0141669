import { expect } from "vitest";
import { outcomeOf } from "#lib/fluent/outcomes";
import { prepareCall } from "#lib/fluent/perform";
import { createRng, dist, pomp, probeMean } from "pomp-ts";

export const y = probeMean("y");

/** One observation of `y`, under a measurement model and a prior. */
export const observing = (value, components) => pomp({ time: [1], y: [value] }).with(components);

/** Each has a sufficient probe and a known posterior. */
export const conjugates = {
  normal: {
    model: observing(2, {
      measure: ({ theta }) => ({ y: dist.normal(theta, 1) }),
      prior: { theta: dist.normal(0, 1) },
    }),
    epsilon: 0.1,
    exact: dist.normal(1, Math.sqrt(0.5)),
  },
  // The prior has a pole at 0, where the posterior piles up too.
  gamma: {
    model: observing(0, {
      measure: ({ theta }) => ({ y: dist.poisson(theta) }),
      prior: { theta: dist.gamma(0.5, 20) },
    }),
    epsilon: 0.5,
    exact: dist.gamma(0.5, 20 / 21),
  },
  beta: {
    model: observing(19, {
      measure: ({ theta }) => ({ y: dist.binomial(20, theta) }),
      prior: { theta: dist.uniform(0, 1) },
    }),
    epsilon: 0.5,
    exact: dist.beta(20, 2),
  },
  // Of n ~ Poisson(10), half are seen, so the unseen are Poisson(5).
  "whole-number": {
    model: observing(4, {
      measure: ({ theta }) => ({ y: dist.binomial(theta, 0.5) }),
      prior: { theta: dist.poisson(10) },
    }),
    epsilon: 0.5,
    exact: { mean: 9, variance: 5 },
  },
  // The density is not normalised, and a normal kernel often proposes outside its support.
  "hand-written": {
    model: observing(1, {
      params: { theta: 1 },
      measure: ({ theta }) => ({ y: dist.poisson(theta) }),
      rprior: (_, rng) => ({ theta: rng.exponential(0.25) }),
      dprior: ({ theta }) => (theta > 0 ? 7 - theta / 4 : -Infinity),
    }),
    epsilon: 0.5,
    exact: dist.gamma(2, 0.8),
  },
};

/** Two probes of one parameter, each of which the model can match, but not both at once. */
export const contradicted = pomp({ time: [1], y: [-1], z: [1] }).with({
  measure: ({ theta }) => ({ y: dist.normal(theta, 0.05), z: dist.normal(theta, 0.05) }),
  prior: { theta: dist.normal(0, 2) },
});

/** The weighted mean of `f` is within four of its own Monte Carlo errors of `exact`. */
export function expectAverage({ weights }, values, exact, referenceError = 0) {
  const mean = weights.reduce((sum, w, i) => sum + w * values[i], 0);
  const variance = weights.reduce((sum, w, i) => sum + (w * (values[i] - mean)) ** 2, 0);
  expect(Math.abs(mean - exact)).toBeLessThan(4 * Math.sqrt(variance + referenceError ** 2));
}

/** A weighted posterior has this mean and variance, which may come from `draws` of a reference. */
export function expectMoments(fit, name, { mean, variance }, draws = Infinity) {
  const values = fit.draws[name];
  expect(fit.summary().ess).toBeGreaterThan(300);
  expectAverage(fit, values, mean, Math.sqrt(variance / draws));
  const squares = values.map((x) => (x - mean) ** 2);
  expectAverage(fit, squares, variance, variance * Math.sqrt(2 / draws));
}

/**
 * Runs a method's plan with the jobs of each batch ending in a random order. `parts` restores a
 * checkpoint; every state that the run offers to one is given back too.
 */
export function runShuffled(method, model, options, parts = {}) {
  const states = [];
  let kept = {};
  const checkpoint = {
    restored: (part) => structuredClone(parts[part]),
    keep: (part, state) => states.push((kept = { ...kept, [part]: structuredClone(state()) })),
  };
  const { plan } = prepareCall(method, outcomeOf(model), options).start({ checkpoint });
  const rng = createRng(1);
  for (let step = plan.next(); ; step = plan.next()) {
    if (step.done) return { outcome: step.value, states };
    const { task, shared, inputs, collect } = step.value;
    const work = task.prepare(shared);
    const waiting = [...inputs];
    while (waiting.length > 0) {
      const [input] = waiting.splice(Math.floor(rng.uniform(0, waiting.length)), 1);
      const next = collect(work(structuredClone(input), { over: () => true }), input);
      if (next !== undefined) waiting.push(next);
    }
  }
}

/** `count` observables, each normal around its own parameter and seen as 10: the posterior is normal(10, 1). */
export function meansModel(count, prior) {
  const each = (entry) => Array.from({ length: count }, (_, i) => entry(i));
  const laws = each((i) => `y${i}: dist.normal(m${i}, 1)`);
  const model = pomp({ time: [1], ...Object.fromEntries(each((i) => [`y${i}`, [10]])) }).with({
    measure: new Function("dist", `return ({ ${each((i) => `m${i}`)} }) => ({ ${laws} })`)(dist),
    prior: Object.fromEntries(each((i) => [`m${i}`, prior])),
  });
  return { model, probes: each((i) => probeMean(`y${i}`)) };
}

/** Modes at -2 and 2, of which the prior favours the second by a factor of e^2.2. */
export const twoModes = observing(2, {
  measure: ({ a }) => ({ y: dist.normal(Math.abs(a), 0.1) }),
  prior: { a: dist.normal(2.2, 2) },
});
