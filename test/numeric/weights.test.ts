import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  createRng,
  expit,
  invLogBarycentric,
  logBarycentric,
  logit,
  logmeanexp,
  systematicResample,
  wquant,
} from "pomp-ts";
import { quickExp } from "#lib/numeric/exp";
import { betaCdf } from "#lib/numeric/incomplete-beta";
import { quantiles } from "#lib/numeric/quantile";
import { systematic } from "#lib/numeric/resample";
import { weightedQuantiles } from "#lib/numeric/weighted-quantile";
import { normalise } from "#lib/numeric/weights";
import { expectClose } from "../support/close";

describe("logmeanexp", () => {
  it("matches R pomp", () => {
    const { est, se, ess } = logmeanexp([-3, -1.5, -2.2, -7, -1], { se: true, ess: true });
    expectClose([est, se, ess], [-1.893776633431728, 0.482309427602413, 2.833079483139961], 1e-13);
  });

  it("copes with zero, tiny and huge weights", () => {
    expect(logmeanexp([-Infinity, 0])).toBe(Math.log(0.5));
    expect(logmeanexp([-Infinity, -Infinity])).toBe(-Infinity);
    expectClose([logmeanexp([1e4, 1e4]), logmeanexp([-1e4, -1e4])], [1e4, -1e4]);
    expectClose(logmeanexp([0, -2000], { se: true }).se, 1000);
    expect(logmeanexp([0, -Infinity], { se: true }).se).toBe(Infinity);
  });

  it("refuses NaN, Infinity and nothing", () => {
    expect(() => logmeanexp([0, NaN])).toThrow(/logmeanexp: x\[1\] must be/);
    expect(() => logmeanexp([Infinity])).toThrow(/x\[0\]/);
    expect(() => logmeanexp([])).toThrow(/at least one/);
    expect(() => normalise([0, NaN, 1])).toThrow(/log weight 1 is NaN/);
  });
});

describe("quickExp", () => {
  it("is within two units in the last place, over the whole range", () => {
    const rng = createRng(1);
    const xs = Array.from({ length: 20_000 }, (_, i) => rng.uniform(-1, 1) * (i % 2 ? 760 : 3));
    xs.push(0, -Infinity, Infinity, NaN);
    expectClose(xs.map(quickExp), xs.map(Math.exp), 2 * Number.EPSILON);
    expect(quickExp(0)).toBe(1);
  });
});

describe("systematic resampling", () => {
  it("draws what a plain search of the cumulative weights does", () => {
    const weights = fc.array(
      fc.integer({ min: -3, max: 9 }).map((w) => Math.max(0, w)),
      { minLength: 1 },
    );
    fc.assert(
      fc.property(
        weights,
        fc.integer({ min: 1, max: 40 }),
        fc.integer({ min: 1, max: 1008 }),
        (w, count, n) => {
          let total = 0;
          const sums = w.map((weight) => (total += weight));
          fc.pre(total > 0);
          const u = n / 1009;
          const expected = Array.from({ length: count }, (_, j) =>
            sums.findIndex((sum) => sum * count > (j + 1 - u) * total),
          );
          expect(Array.from(systematic(w, count, u))).toEqual(expected);
        },
      ),
      { seed: 1, numRuns: 500 },
    );
  });

  it("never draws a weight of zero, even at the ends of the uniform's range", () => {
    for (const u of [2 ** -53, 1 - 2 ** -53]) {
      const drawn = systematic([0, 0.1, 0.1, 0, 0.1, 0], 49, u);
      expect([...new Set(drawn)]).toEqual([1, 2, 4]);
    }
  });

  it("is offered with checks and a seed", () => {
    expect(systematicResample([1e-320, 0, 3e-320], { Np: 4 })).toEqual([0, 2, 2, 2]);
    expect(systematicResample([1, 2, 4], { seed: 1 })).toEqual(
      systematicResample([1, 2, 4], { seed: 1 }),
    );
    expect(() => systematicResample([1, -1])).toThrow(/weights\[1\]/);
    expect(() => systematicResample([0, 0])).toThrow(/sum of weights/);
    expect(() => systematicResample([1], { Np: 1e12 })).toThrow(/would need about/);
  });
});

describe("weighted quantiles", () => {
  it("wquant matches R pomp", () => {
    const weighted = wquant([1, 2, 3, 4, 5, 6], { weights: [3, 2, 4, 1, 2, 3] });
    expectClose(weighted, [1, 1.8782775532145, 3.31393555078898, 4.97237134579723, 6], 1e-12);
    const gapped = wquant([1, 2, 3, 4, 5], { weights: [1, 0, 0, 1, 1] });
    expectClose(gapped, [1, 1.92592592592593, 3.48148148148148, 4.59259259259259, 5], 1e-12);
    const plain = wquant([6, 6, 6, 1, 1, 1, 2, 2, 3, 3, 3, 3, 4, 5, 5], {
      probs: [0.025, 0.3, 0.9],
    });
    expectClose(plain, [1.00647339762525, 2.1751672619322, 5.88813260539486], 1e-12);
    expect(() => wquant([1, 2], { weights: [1] })).toThrow(/1 weight for 2 values/);
    expect(() => wquant([1, NaN])).toThrow(/x\[1\]/);
  });

  it("has a beta distribution function that holds for large shapes", () => {
    expectClose(
      [betaCdf(0.5, 1e5, 1e5), betaCdf(0.3, 2, 1), betaCdf(0.9, 1, 3)],
      [0.5, 0.09, 0.999],
      1e-8,
    );
  });

  it("are the usual quantiles under equal weights", () => {
    const [x, probs] = [
      [5, 1, 4, 9, 2, 2, 7],
      [0, 0.025, 0.3, 0.5, 0.975, 1],
    ];
    expectClose(weightedQuantiles([...x, 99], [...x.map(() => 3), 0], probs), quantiles(x, probs));
  });
});

describe("transforms", () => {
  it("invert each other, for numbers and arrays", () => {
    expectClose([logit(0.75), expit(Math.log(3))], [Math.log(3), 0.75]);
    expect([logit([0, 0.5, 1]), expit([-Infinity, 0, 800])]).toEqual([
      [-Infinity, 0, Infinity],
      [0, 0.5, 1],
    ]);
    expectClose(logBarycentric([1, 3, 0]), [Math.log(0.25), Math.log(0.75), -Infinity]);
    expectClose(invLogBarycentric([1000, 1000 + Math.log(3), -Infinity]), [0.25, 0.75, 0]);
  });

  it("refuse what is outside their domain", () => {
    expect(() => logit(1.5)).toThrow(/logit: p must be/);
    expect(() => expit(NaN)).toThrow(/expit: x must be/);
    expect(() => logBarycentric([1, -1])).toThrow(/X\[1\]/);
    expect(() => invLogBarycentric([-Infinity])).toThrow(/invLogBarycentric/);
  });
});
