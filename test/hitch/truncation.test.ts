import { describe, expect, it } from "vitest";
import { dist, euler } from "pomp-ts";
import { measure, model, REFUSED, step } from "./truncation-cases";

// A bound function has no text, so it is called as written.
const asWritten = model.with({
  rprocess: euler(step.bind(null), { deltaT: 0.5 }),
  measure: measure.bind(null),
});

describe("truncation, cdf and quantile in a compiled component", () => {
  it("give the bits of the function as written", () => {
    const options = { Np: 200, forecastMean: true, forecastVar: true, seed: 1 };
    expect(String(model.spy())).toMatch(/askLaw/);
    expect(model.pfilter(options).toRows()).toEqual(asWritten.pfilter(options).toRows());
    const [ours, theirs] = [model, asWritten].map((it) => it.simulate({ nsim: 50, seed: 1 }));
    expect(ours.toRows()).toEqual(theirs.toRows());
  });

  it("do not fail on a path that is not taken", () => {
    const guarded = model.with({
      params: { mean: 0 },
      measure: ({ mean }) => ({
        count: mean > 0 ? dist.truncated(dist.poisson(mean), { lower: 1 }) : dist.poisson(1),
      }),
    });
    expect(guarded.pfilter({ Np: 5, seed: 1 }).logLik()).toBeCloseTo(-2 - Math.log(24), 12);
  });

  it.each(REFUSED)("refuse %s", (refused, message) => {
    expect(() => model.with({ measure: refused }).pfilter({ Np: 5, seed: 1 })).toThrow(message);
  });
});
