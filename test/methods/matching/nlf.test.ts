import { describe, expect, it } from "vitest";
import { discreteTime, dist, pomp } from "pomp-ts";
import { expectClose, fixture } from "../../support/close";

const reference = fixture("reference/deterministic.json").nlf;
const upTo = (n) => Array.from({ length: n }, (_, k) => k + 1);
const total = (values) => values.reduce((a, b) => a + b, 0);
const span = { ti: 100, tf: 2100 };

/** Its noise comes from a generator in the states, so R simulates the same series. */
const forced = pomp({ time: upTo(60) }, { t0: 0 })
  .with({
    params: { u_0: 12345, x_0: 0 },
    rprocess: discreteTime(({ u, x, t }) => {
      const next = (u * 16807) % 2147483647;
      return { u: next, x: 0.5 * x + next / 2147483647 + 0.3 * Math.sin((2 * Math.PI * t) / 7) };
    }),
    rmeasure: ({ x }) => ({ y: x }),
  })
  .simulate();

/** `y` is an autoregression, and `z` shares its noise. */
const pair = (data) =>
  pomp(data, { t0: 0 }).with({
    params: { a: 0.7, x_0: 0, e_0: 0 },
    rprocess: discreteTime(({ x, a }, rng) => {
      const e = rng.normal(0, 1);
      return { x: a * x + e, e };
    }),
    rmeasure: ({ x, e }, rng) => ({ y: x, z: rng.normal(e, 0.5) }),
  });

describe("nlfObjfun", () => {
  it("matches the same regressions by R's lm.fit, with and without seasons", () => {
    const value = (options) => forced.nlfObjfun({ ...span, ...options })();
    expectClose(value({ lags: [1, 2] }), reference.plain, 1e-8);
    expectClose(value({ lags: [1, 3], period: 7, tensor: false }), reference.additive, 1e-8);
    expectClose(value({ lags: 1, period: 7 }), reference.tensor, 1e-8);
    expect(value({ lags: [1, 2], period: 0 })).toBe(value({ lags: [1, 2] }));
    // R pomp's basis is not the same one, so its value is only near.
    expectClose(value({ lags: [1, 2] }), reference.pomp, 0, 0.5);
  });

  it("approaches the exact likelihood of an autoregression with partly missing rows", () => {
    const [y, z] = [
      [0.5, 1.2, null, -0.4, 0.3, -1, 0.2],
      [0.1, 0.6, 0.9, -1, 1.1, -0.8, null],
    ];
    const exact = [1, 4, 5, 6].map((k) => {
      const e = y[k] - 0.7 * y[k - 1];
      return (
        dist.normal(0, 1).logDensity(e) + (z[k] === null ? 0 : dist.normal(e, 0.5).logDensity(z[k]))
      );
    });
    const zAlone = dist.normal(0, Math.sqrt(1.25)).logDensity(z[2]);
    const value = pair({ time: upTo(7), y, z }).nlfObjfun({
      lags: 1,
      ti: 10,
      tf: 40_000,
      seed: 1,
    })();
    // Each of 8 terms errs by about the square root of 9 coefficients over 40,000 rows.
    expectClose(-value, total(exact) + zAlone, 0, 4 * Math.sqrt((8 * 9) / 40_000));
  });

  it("transforms data and simulations alike, with one function or one by observable", () => {
    const value = (transformData) => forced.nlfObjfun({ ...span, lags: [1, 2], transformData })();
    expectClose(
      value((y) => 10 * y + 1e4),
      reference.plain + 58 * Math.log(10),
      1e-7,
    );
    expect(value({ y: Math.exp })).toBe(value(Math.exp));
  });

  it("does not let the time before ti into an accumulator", () => {
    const counts = pomp({ time: upTo(20) }, { t0: 0 })
      .with({
        params: { C_0: 0 },
        accumvars: "C",
        rprocess: discreteTime(({ C }, rng) => ({ C: C + rng.normal(100, 1) })),
        rmeasure: ({ C }) => ({ y: C }),
      })
      .simulate({ seed: 1 });
    const fit = counts.nlf({
      est: "C_0",
      lags: 1,
      ti: 1000,
      tf: 6000,
      control: { maxit: 1 },
      seed: 1,
    });
    const exact = total(
      counts
        .obs("y")
        .slice(1)
        .map((y) => dist.normal(100, 1).logDensity(y)),
    );
    expectClose(fit.logLik(), exact, 0, 4 * Math.sqrt((19 * 5) / 5000));
    expect(fit.warnings.join()).not.toContain("first interval");
  });
});

describe("nlf", () => {
  it("recovers a parameter within its standard error", () => {
    const model = pair({ time: upTo(300) }).simulate({ seed: 1 });
    const fit = model.nlf({ params: { a: 0.3 }, est: "a", lags: 1, ti: 50, tf: 4000, seed: 2 });
    expectClose(fit.coef("a"), 0.7, 0, 4 * Math.sqrt(0.2 * (1 - 0.49) * (1 / 300 + 1 / 4000)));
    expect([fit.summary().logLik, fit.nlfObjfun({ seed: 2 })()]).toEqual([fit.logLik(), fit.value]);
    expect(fit.summary().errors.y.n).toBe(299);
  });

  it("warns of a short simulation", () => {
    const fit = forced.nlf({ est: "x_0", lags: 1, ti: 10, tf: 100, control: { maxit: 1 } });
    expect(fit.warnings.join()).toContain("90 values to fit 5 coefficients");
  });

  it.each([
    [{ lags: undefined }, "lags is needed"],
    [{ lags: [0] }, "each lag must be a whole number, at least 1"],
    [{ lags: [1, 1] }, "different lags"],
    [{ lags: 60 }, "no observation has data at all its lags"],
    [{ tf: undefined }, "ti and tf are needed"],
    [{ tf: 50 }, "must come in that order"],
    [{ tf: 130 }, "30 values to fit 5 coefficients"],
    [{ tf: 1e12 }, "of memory"],
    [{ transformData: (y) => Math.log(y - 1) }, /the observed "y" is .* turns into NaN/],
    [{ transformData: { Y: Math.log } }, 'Did you mean "y"'],
    [{ rmeasure: () => ({ y: 0 }) }, 'the simulated "y" is constant'],
  ])("explains bad input %#", (options, message) => {
    expect(() => forced.nlf({ ...span, est: "x_0", lags: 1, ...options })).toThrow(message);
  });

  it("refuses uneven times", () => {
    const uneven = forced.withTime([1, 2, 3, 4, 9]);
    expect(() => uneven.nlfObjfun({ ...span, lags: 1 })).toThrow("from 4 to 9 is not the usual 1");
  });
});
