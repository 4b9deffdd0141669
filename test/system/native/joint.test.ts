import { describe, expect, it } from "vitest";
import { expectMeasured, MEASURED, model, REFUSED } from "../../hitch/joint-cases";
import { expectClose } from "../../support/close";

const native = model.with({ backend: "native" });

describe("distributions of arrays in native code", () => {
  it("give the densities of JavaScript", () => {
    expect(String(native.spy())).toMatch(/rprocess: native code.*\ndmeasure: native code/);
    const x = { X: 0.4, A: 3, B: 1, M: 0 };
    const [ours, theirs] = [native, model].map((it) => it.dmeasure({ x }));
    expect(ours).toHaveLength(3);
    ours.forEach((log, k) => expectClose(log, theirs[k], 1e-10));
  });

  it("give the draws of JavaScript, in distribution", () => {
    const nsim = 20_000;
    const [ours, theirs] = [native, model].map((it) =>
      it.rprocess({ times: 2, nsim, seed: 1 }).flat(),
    );
    for (const of of [({ X }) => X, ({ A }) => A, ({ A, B }) => A * B, ({ X, M }) => X * M]) {
      const gaps = ours.map((x, i) => of(x) - of(theirs[i]));
      const total = gaps.reduce((sum, gap) => sum + gap, 0);
      expect(Math.abs(total)).toBeLessThanOrEqual(
        4 * Math.sqrt(gaps.reduce((sum, gap) => sum + gap * gap, 0)),
      );
    }
  });

  it.each(MEASURED)("give measure the density and covariance of $law", (each) => {
    expectMeasured({ ...each, model: each.model.with({ backend: "native" }) });
  });

  it.each(REFUSED)("refuse %s", (dmeasure, message) => {
    expect(() => native.with({ dmeasure }).pfilter({ Np: 5, seed: 1 })).toThrow(message);
  });
});
