import { expect } from "vitest";
import { ivp } from "pomp-ts";

/**
 * Makes the call that follows the last "Try" or "try" in a verdict or a warning, on one thread and
 * with a seed.
 */
export function followAdvice(fit, text: string) {
  const [, verb, options] = /.*[Tt]ry \.(\w+)\((\{.*\})\)/.exec(text);
  return fit[verb]({ ...new Function("ivp", `return ${options}`)(ivp), seed: 2, threads: 1 });
}

/** Gives back a fit that has not converged, and whose verdict matches `fault`. */
export function expectFault(fit, fault: RegExp) {
  const { converged, verdict } = fit.summary();
  expect([converged, verdict]).toEqual([false, expect.stringMatching(fault)]);
  return fit;
}

/**
 * A posterior has converged, and has each exact `[mean, sd]` within four Monte Carlo errors, once
 * the reported widening is allowed for.
 */
export function expectRight(fit, exact: Record<string, [number, number]>) {
  const { params, converged, verdict } = fit.summary();
  expect(converged, verdict).toBe(true);
  for (const [name, [mean, sd]] of Object.entries(exact)) {
    const { ess, mcse, widening = 1, ...found } = params[name];
    expect(Math.abs(found.mean - mean)).toBeLessThan(4 * mcse);
    expect(Math.abs(found.sd / widening / sd - 1)).toBeLessThan(4 / Math.sqrt(ess));
  }
}
