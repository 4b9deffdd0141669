import { describe, expect, it } from "vitest";
import { outcomeOf } from "#lib/fluent/outcomes";
import { createRng, dist, pomp } from "pomp-ts";
import { conjugates, y } from "./support";
import { rankTruths, summariseCalibration } from "#lib/methods/abc/calibration";

const quick = { probes: y, nsim: 4000, keep: 80, seed: 1, threads: 1, table: true };
const fit = conjugates.normal.model.abcRejection(quick);

describe("calibration", () => {
  it("passes a correct sampler, with or without its table", () => {
    const { calibrated, verdict, params } = fit.calibration().summary();
    expect([calibrated, verdict]).toEqual([true, expect.stringMatching(/^Calibrated/)]);
    expect(Math.abs(params.theta.coverage80 - 0.8)).toBeLessThan(4 * Math.sqrt(0.16 / 300));
    expect(params.theta.sdRatio).toBeCloseTo(Math.SQRT1_2, 1);
    const bare = conjugates.normal.model.abcRejection({ ...quick, table: false });
    expect(bare.calibration({ tests: 20 }).toRows()).toEqual(
      fit.calibration({ tests: 20 }).toRows(),
    );
  });

  it("passes whole numbers, whose ranks tie, and a correct adjustment", () => {
    const fits = [
      conjugates["whole-number"].model.abcRejection(quick),
      fit.withTolerance({ keep: 400 }).adjust(),
    ];
    for (const one of fits) expect(one.calibration().summary().calibrated).toBe(true);
  });

  it.each([
    ["overconfident", (x, mean) => mean + 0.6 * (x - mean)],
    ["too wide", (x, mean) => mean + 1.6 * (x - mean)],
    ["too high", (x) => x + 0.3],
    ["too low", (x) => x - 0.3],
  ])("fails a sampler that is made %s", (finding, spoil) => {
    const sampler = ({ kept: { params } }) => {
      const mean = params.reduce((a, b) => a + b) / params.length;
      return {
        draws: params.map((x) => spoil(x, mean)),
        weights: params.map(() => 1 / params.length),
      };
    };
    const run = { seed: 1, progress: { update() {} } };
    const ranks = rankTruths(
      outcomeOf(fit).table,
      outcomeOf(fit),
      { tests: 300, keep: 80 },
      sampler,
      run,
    );
    const { calibrated, verdict } = summariseCalibration(ranks, false);
    expect([calibrated, verdict]).toEqual([
      false,
      expect.stringContaining(`"theta" is ${finding}`),
    ]);
  });

  it("fails an adjustment that is overfitted to probes of noise", () => {
    const time = Array.from({ length: 12 }, (_, i) => i + 1);
    const overfitted = pomp({ time, y: time.map(() => 0) })
      .abcRejection({
        ...quick,
        measure: ({ theta, t }) => ({ y: dist.normal(t === 1 ? theta : 0, 1) }),
        prior: { theta: dist.normal(0, 1) },
        probes: ({ y }) => y,
        nsim: 1000,
        keep: 25,
      })
      .adjust();
    expect(overfitted.calibration().summary().params.theta.finding).toBe("overconfident");
  });

  it("says when the posterior is only the prior", () => {
    const { verdict } = fit.withTolerance({ keep: 3999 }).calibration({ tests: 30 }).summary();
    expect(verdict).toMatch(/^Calibrated.*"theta" is hardly narrower than the prior/);
  });

  it.each([20, 300])("raises a false alarm about once in a hundred, with %i tests", (tests) => {
    const rng = createRng(1);
    const alarms = Array.from({ length: 1000 }, () => {
      const ranks = new Float64Array(tests).map(() => rng.uniform(0, 1));
      return summariseCalibration({ estimated: ["a"], ranks, sdRatios: [0.5] }, false);
    }).filter(({ calibrated }) => !calibrated);
    expect(alarms.length).toBeLessThan(10 + 4 * Math.sqrt(10));
  });

  it("refuses too few tests, or more than there are simulations", () => {
    expect(() => fit.calibration({ tests: 5 })).toThrow(
      /calibration: tests must be .* at least 20/,
    );
    expect(() => fit.calibration({ tests: 5000 })).toThrow(/the run had 4000/);
  });
});
