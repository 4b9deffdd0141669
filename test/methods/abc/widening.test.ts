import { describe, expect, it } from "vitest";
import { describeWidening, toleranceEffects } from "#lib/methods/abc/sampling/widening";
import { createRng } from "pomp-ts";

/** The effects on `count` draws of `[parameters, probes]`; `draw` gives null for one that is rejected. */
function effectsOf(draw, datvals, count = 2000) {
  const rng = createRng(1);
  const rows = [];
  while (rows.length < count) {
    const row = draw(rng);
    if (row) rows.push(row);
  }
  const [draws, values] = [0, 1].map((k) => Float64Array.from(rows.flatMap((row) => row[k])));
  const matched = {
    draws,
    values,
    datvals: Float64Array.from(datvals),
    scale: Float64Array.from(datvals, () => 1),
  };
  const first = rows.map(([params]) => params[0]);
  const mean = first.reduce((a, b) => a + b) / count;
  const sd = Math.sqrt(first.reduce((sum, x) => sum + (x - mean) ** 2, 0) / (count - 1));
  return { effects: toleranceEffects(matched, rows[0][0].length), matched, mean, sd };
}

/** Under a flat prior, the probes are uniform on the tolerance's ball. */
const means = (k, radius, unit) => (rng) => {
  const direction = Array.from({ length: k }, () => rng.normal(0, 1));
  const reach = (radius * rng.uniform(0, 1) ** (1 / k)) / Math.hypot(...direction);
  const probes = direction.map((x) => reach * x);
  return [probes.map((x) => unit * rng.normal(x, 1)), probes];
};

const within = (observed, radius, theta, probe) =>
  Math.abs(probe - observed) < radius ? [[theta], [probe]] : null;

describe("the widening", () => {
  it.each([
    [1, 0.1, 1],
    [5, 2.5, 1e-7],
    [5, 50, 1],
    [10, 5, 1e7],
  ])("of %i means within %f is that of a ball", (k, radius, unit) => {
    const { effects } = effectsOf(means(k, radius, unit), Array(k).fill(0));
    for (const { widening, shift } of effects) {
      expect(Math.abs(widening / Math.sqrt(1 + radius ** 2 / (k + 2)) - 1)).toBeLessThan(0.08);
      expect(Math.abs(shift)).toBeLessThan(0.1);
    }
  });

  const folded = (observed, radius, noise) => (rng) => {
    const a = rng.uniform(-10, 10);
    return within(observed, radius, a, rng.normal(Math.abs(a), noise));
  };
  it.each([
    ["two modes", folded(2, 0.3, 0.1), 2, 0, 2],
    ["two modes that the tolerance joins", folded(2, 6, 0.1), 2, 0, 2],
    ["a fold", folded(0, 5, 1), 0, 0, 1],
    [
      "a bound",
      (rng, a = rng.uniform(0, 20)) => within(0, 6, a, rng.normal(a, 1)),
      0,
      Math.sqrt(2 / Math.PI),
      Math.sqrt(1 - 2 / Math.PI),
    ],
    [
      "counts that mostly tie at 0",
      (rng, k = rng.uniform(-6, 3)) => within(30, 31, k, rng.poisson(10 ** k)),
      30,
      1.47,
      0.08,
    ],
  ])("sees through %s", (_, draw, observed, exactMean, exactSd) => {
    const { effects, mean, sd } = effectsOf(draw, [observed], 4000);
    const [{ widening, shift }] = effects;
    expect(Math.abs(sd / widening / exactSd - 1)).toBeLessThan(0.15);
    expect(Math.abs(mean - shift * sd - exactMean)).toBeLessThan(0.25 * exactSd);
  });

  it("sees a bound among many parameters", () => {
    const { effects, sd } = effectsOf((rng) => {
      const [params, probes] = means(6, 6, 1)(rng);
      return params.every((x) => x > 0) ? [params, probes] : null;
    }, Array(6).fill(0));
    expect(Math.abs(sd / effects[0].widening / Math.sqrt(1 - 2 / Math.PI) - 1)).toBeLessThan(0.15);
  });

  it("is 1 for exact matches, and unknown for a chain that hardly moved", () => {
    const exact = effectsOf((rng) => [[rng.normal(0, 1)], [3]], [3], 10).effects;
    expect(exact[0].widening).toBe(1);
    expect(describeWidening(["a"], exact)).toMatch(/less than 10%/);
    const { matched } = effectsOf(means(1, 1, 1), [0], 10);
    const held = (rows) => Float64Array.from({ length: 1000 }, (_, i) => rows[Math.floor(i / 100)]);
    const stuck = toleranceEffects(
      { ...matched, draws: held(matched.draws), values: held(matched.values) },
      1,
    );
    expect(describeWidening(["a"], stuck)).toMatch(/too few distinct draws/);
  });
});
