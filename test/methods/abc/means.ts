import { dist, pomp, probeMean } from "pomp-ts";

/**
 * One row of `count` observables, all seen as `seen`, each of which follows `law` of a parameter of its
 * own: `m0`, `m1` and so on. Each observable is a probe.
 */
export function separate(count, prior, seen = 10, law = (m) => dist.normal(m, 1)) {
  const places = Array.from({ length: count }, (_, j) => j);
  const each = (letter, value) => Object.fromEntries(places.map((j) => [`${letter}${j}`, value]));
  const model = pomp({ time: [1], ...each("y", [seen]) }).with({
    prior: each("m", prior),
    rmeasure: (v, rng) =>
      Object.fromEntries(places.map((j) => [`y${j}`, law(v[`m${j}`]).sample(rng)])),
  });
  return { model, options: { probes: places.map((j) => probeMean(`y${j}`)), seed: 1, threads: 1 } };
}

/** The fit after the call that its verdict offers. */
export function remedied(fit) {
  const [, call] = /Try (\.\w+\(.*?\)(?:\.adjust\(\))?)[.,]/.exec(fit.summary().verdict);
  return new Function("fit", `return fit${call.replace("({", "({ threads: 1, seed: 1,")}`)(fit);
}
