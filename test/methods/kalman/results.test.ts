import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { load, pomp } from "pomp-ts";
import { gappy, nileSystem, nileWalk, system } from "./support";
import { fluOde } from "../trajectories/support";
import { drawnData, expectValidChart, textsOf } from "../../support/charts";
import { expectClose } from "../../support/close";
import { scratchFolders } from "../../support/notebooks";

const scratch = scratchFolders();
const seed = 1;
const nile = nileWalk().window({ end: 1890 });
const flu = fluOde();
const brief = { control: { maxit: 2 }, seed };

/** A call for each kind of result, with a text that its chart shows and one that it prints. */
const RESULTS = {
  kalmanFilter: [() => pomp(gappy).kalmanFilter(system), "prediction ± 2 sd", "Kalman filter: log"],
  eakf: [() => nile.eakf({ Np: 20, seed }), "filter mean", "with 20 members"],
  forecast: [
    () => nile.enkf({ Np: 20, seed }).forecast({ horizon: 1, nsim: 30, seed }),
    "central 95%",
    "30 simulations",
  ],
  trajectories: [() => flu.trajectory({ params: [{ R0: 2 }, { R0: 3 }] }), "1: R0 = 3", "last I"],
  trajMatch: [
    () => flu.trajMatch({ est: "R0", ...brief }),
    "trajectory",
    "negative log likelihood",
  ],
  nlf: [
    () => nile.nlf({ est: "q", lags: 1, ti: 1880, tf: 2100, ...brief }),
    "prediction mean",
    "acf1",
  ],
};

describe("results of Kalman filters, forecasts and trajectories", () => {
  it.each(Object.keys(RESULTS))("%s draws itself, and loads without its code", async (kind) => {
    const [make, drawn, printed] = RESULTS[kind];
    const result = make();
    const path = join(scratch(), "result.pomp");
    result.save(path);
    const loaded = load(path);
    expect(String(loaded)).toContain(printed);
    expect([loaded.toCsv(), loaded.summary()]).toEqual([result.toCsv(), result.summary()]);
    expect(textsOf(await expectValidChart(loaded.plot().spec))).toContain(drawn);
  });

  it("have the same bits on 1 and 2 threads", () => {
    const params = Array.from({ length: 60 }, (_, i) => ({ R0: 1 + i / 50 }));
    const [one, two] = [1, 2].map((threads) => {
      const filtered = nile.window({ end: 1873 }).enkf({ Np: 5000, seed, threads });
      const ahead = filtered.forecast({ horizon: 2, nsim: 5000, seed, threads });
      return [filtered, ahead, flu.trajectory({ params, threads })].map((it) => it.toCsv());
    });
    expect(two).toEqual(one);
  });

  it("a saved filter forecasts as it did", () => {
    const path = join(scratch(), "filter.pomp");
    for (const filtered of [nile.kalmanFilter(nileSystem), nile.enkf({ Np: 20, seed })]) {
      filtered.save(path);
      const [before, after] = [filtered, load(path, { model: nile })].map((one) =>
        one.forecast({ horizon: 2, nsim: 10, seed }).simulations().toRows(),
      );
      expect(after).toEqual(before);
    }
  });

  it("a forecast's chart holds its quantiles after the data", () => {
    const ahead = nile.kalmanFilter(nileSystem).forecast({ horizon: 3, nsim: 1 });
    const [outer, , , data] = drawnData(ahead.plot().spec);
    expect([outer.map(({ x }) => x), data.map(({ y }) => y)]).toEqual([
      ahead.times,
      nile.obs("flow"),
    ]);
    expectClose(
      outer.map(({ y2 }) => y2),
      ahead.quantile(0.975, "flow"),
      1e-3,
    );
    expect(ahead.plot({ states: true }).spec.concat).toHaveLength(2);
  });

  it("a chart of many trajectories says how many it draws", async () => {
    const params = Array.from({ length: 40 }, (_, i) => ({ R0: 1 + i / 20 }));
    const { spec } = flu.trajectory({ params, times: [1, 2] }).plot({ variables: "I" });
    expect(textsOf(await expectValidChart(spec)).join()).toMatch(
      /\d+ of the 40 trajectories are drawn/,
    );
  });

  it("a filter's rows hold every moment", () => {
    expect(Object.keys(nile.kalmanFilter(nileSystem).toRows()[0])).toEqual([
      ...["year", "flow", "condLogLik", "predMean.level", "predVar.level", "filterMean.level"],
      ...["filterVar.level", "forecastMean.flow", "forecastVar.flow"],
    ]);
  });
});
