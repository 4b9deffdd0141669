import { describe, expect, it } from "vitest";
import { datasets, dist, pomp } from "pomp-ts";
import { expectClose, fixture } from "../../support/close";
import {
  gappy,
  gappyModel,
  jointNormal,
  nileLogLik,
  nileSystem,
  nileWalk,
  system,
} from "./support";

const walk = { X0: 0, A: 1, Q: 1, C: 1, R: 1 };
const short = pomp({ time: [1, 2, 3], y: [1, 2, 3] });

describe("kalmanFilter", () => {
  it("gives the exact likelihood of the Nile's random walk, from rinit or from X0", () => {
    const filtered = nileWalk().kalmanFilter(nileSystem);
    expectClose(filtered.logLik(), nileLogLik, 1e-13);
    expect([filtered.warnings, filtered.seed]).toEqual([[], undefined]);
    const bare = pomp(datasets.nile()).kalmanFilter({ ...nileSystem, X0: [1120] });
    expect(bare.filterMean("X")).toEqual(filtered.filterMean("level"));
    expect(filtered.kalmanFilter({ R: 1000 }).logLik()).toBeLessThan(nileLogLik - 100);
  });

  it("matches R pomp on two series", () => {
    const { lungs } = fixture("reference/kalman.json");
    // prettier-ignore
    const filtered = pomp(datasets.lungDeaths()).kalmanFilter({
      X0: { level: 2000, slope: 0 }, A: [[1, 1], [0, 0.6]], Q: [[5e4, 1e3], [1e3, 2e4]],
      C: [[1, 0], [0.38, 0.05]], R: [[9e3, 500], [500, 2e3]],
    });
    expectClose(filtered.logLik(), lungs.logLik, 1e-12);
    expectClose(filtered.condLogLik(), lungs.condLogLik, 1e-11);
    expectClose(filtered.filterMean("level"), lungs.filterLevel, 1e-11);
    expectClose(filtered.predMean("slope"), lungs.predSlope, 1e-10);
    expectClose(filtered.forecastMean("female"), lungs.forecastFemale, 1e-11);
  });

  it("agrees with the joint normal distribution on partly missing rows", () => {
    const filtered = pomp(gappy).kalmanFilter(system);
    const given = jointNormal(6);
    expectClose(filtered.logLik(), given(6).logLik, 1e-12);
    expect(filtered.condLogLik()[2]).toBe(0);
    for (let time = 2; time <= 6; time++) {
      const [before, after] = [given(time - 1), given(time)];
      expectClose(filtered.condLogLik()[time - 1], after.logLik - before.logLik, 0, 1e-12);
      const kinds = [
        ["pred", before, "uv"],
        ["filter", after, "uv"],
        ["forecast", before, "abc"],
      ];
      for (const [kind, known, names] of kinds) {
        for (const name of names) {
          const found = ["Mean", "Var"].map((moment) => filtered[kind + moment](name)[time - 1]);
          expectClose(found, Object.values(known.at(name, time)), 1e-11);
        }
      }
    }
  });

  it("does not depend on the data's units, and survives a very vague start", () => {
    const tiny = pomp({ time: [1, 2, 3], y: [1e-9, 2e-9, 3e-9] });
    const scaled = tiny.kalmanFilter({ ...walk, Q: 1e-18, R: 1e-18 }).logLik();
    expectClose(scaled, short.kalmanFilter(walk).logLik() + 3 * Math.log(1e9), 1e-12);
    const vague = short.kalmanFilter({ ...walk, Q: 0, P0: 1e20 });
    expectClose(vague.filterMean("X"), [1, 1.5, 2], 1e-9);
    expectClose(vague.filterVar("X"), [1, 1 / 2, 1 / 3], 1e-9);
  });

  it("leaves out an observable that the others fix, unless it contradicts them", () => {
    const twins = {
      ...walk,
      C: [[1], [2]],
      R: [
        [1, 2],
        [2, 4],
      ],
    };
    const filter = (z) => pomp({ time: [1, 2, 3], y: [1, 2, 3], z }).kalmanFilter(twins);
    expectClose(filter([2, 4, 6]).logLik(), short.kalmanFilter(walk).logLik(), 1e-12);
    expect(filter([2, 4, 6]).warnings.join()).toContain('"z" at time 1 is fixed by the other');
    expect(filter([2, 5, 6]).logLik()).toBe(-Infinity);
    expect(filter([2, 5, 6]).warnings.join()).toContain('"z" at time 2 only the value 4');
    expect(() => short.kalmanFilter({ ...walk, X0: 1, Q: 0, R: 0 })).toThrow(
      '"y" at time 1 is infinite',
    );
  });

  it("warns that a gap in the times counts as one step", () => {
    const uneven = pomp({ time: [1, 2, 3, 7], y: [1, 2, 3, 4] }).kalmanFilter(walk);
    expect(uneven.warnings.join()).toContain("the interval from 3 to 7 is not the usual 1");
    const months = pomp({ time: ["2020-01-01", "2020-02-01", "2020-03-01"], y: [1, 2, 3] });
    expect(months.kalmanFilter(walk).warnings).toEqual([]);
  });

  it("standardises its errors", () => {
    const times = Array.from({ length: 1000 }, (_, k) => 1871 + k);
    const { n, mean, sd, acf1 } = nileWalk()
      .simulate({ times, seed: 1 })
      .kalmanFilter(nileSystem)
      .summary().errors.flow;
    expect(n).toBe(1000);
    expectClose([mean, sd, acf1], [0, 1, 0], 0, 4 / Math.sqrt(n));
  });

  it.each([
    [{ A: undefined }, "A is needed"],
    [{ C: [[1, 0]] }, "C must be a 3 by 2 array of rows"],
    [{ C: 1 }, 'Its rows stand for "a", "b", "c", and its columns for "u", "v"'],
    [
      {
        A: [
          [1, NaN],
          [0, 1],
        ],
      },
      "A[0][1] must be a finite number",
    ],
    [
      {
        Q: [
          [1, 2],
          [2, 1],
        ],
      },
      "Q must be a covariance matrix",
    ],
    [
      {
        Q: [
          [1, 0.5],
          [0, 1],
        ],
      },
      "Q must be a covariance matrix",
    ],
    [{ R: -1 }, "R must be a covariance matrix"],
    [{ X0: undefined }, "X0 is needed, since rinit is random"],
    [{ A: 1e200 }, "the states overflow at time 1"],
    [{ x0: 1 }, 'Did you mean "X0"'],
  ])("explains %j", (change, message) => {
    expect(() => gappyModel().kalmanFilter({ ...system, ...change })).toThrow(message);
  });

  it("says what the model lacks", () => {
    const measure = () => ({ y: dist.normal(0, 1) });
    expect(() => short.kalmanFilter({ ...walk, X0: undefined, measure })).toThrow("has no rinit");
    expect(() => pomp({ time: [1] }).kalmanFilter(walk)).toThrow("no data to filter");
  });
});
