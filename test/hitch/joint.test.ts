import { describe, expect, it } from "vitest";
import { onestep } from "pomp-ts";
import { dmeasure, expectMeasured, MEASURED, model, REFUSED, step } from "./joint-cases";
import { recordOf } from "./support";

// A bound function has no text, so it is called as written.
const asWritten = model.with({ rprocess: onestep(step.bind(null)), dmeasure: dmeasure.bind(null) });

describe("distributions of arrays in a compiled component", () => {
  it("give the bits of the functions as written", () => {
    expect(String(model.spy())).not.toMatch(/called as/);
    const options = { Np: 300, filterMean: true, seed: 1 };
    const filtered = model.pfilter(options);
    expect(filtered.logLik()).toBeGreaterThan(-Infinity);
    expect(filtered.toRows()).toEqual(asWritten.pfilter(options).toRows());
    const [ours, theirs] = [model, asWritten].map((it) => it.rprocess({ nsim: 50, seed: 1 }));
    expect(ours).toEqual(theirs);
  });

  it.each(MEASURED)("give measure the density and covariance of $law", (each) => {
    expect(String(each.model.spy())).not.toMatch(/called as/);
    expectMeasured(each);
    const { measure } = recordOf(each.model).definition.components;
    expectMeasured({ ...each, model: each.model.with({ measure: measure.bind(null) }) });
  });

  it.each(REFUSED)("refuse %s", (refused, message) => {
    for (const dmeasure of [refused, refused.bind(null)])
      expect(() => model.with({ dmeasure }).pfilter({ Np: 5, seed: 1 })).toThrow(message);
  });
});
