import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { spectralMismatch } from "#lib/methods/matching/spect";
import { datasets, dist, load, pomp } from "pomp-ts";
import { expectValidChart, textsOf } from "../../support/charts";
import { expectClose, fixture } from "../../support/close";
import { scratchFolders } from "../../support/notebooks";
import { printed } from "../../support/printed";
import { noise } from "./support";

const scratch = scratchFolders();
const { spectra, mismatches } = fixture("matching/expected.json");

const rows = datasets.lungDeaths().map(({ month, ...deaths }) => ({ year: month / 12, ...deaths }));
const deathsOf = (data) =>
  pomp(data, { t0: 0 }).with({
    params: { s: 300 },
    measure: ({ s }) => ({ male: dist.normal(1500, s), female: dist.normal(600, s / 10) }),
  });
const deaths = deathsOf(rows);
const options = { kernelWidth: 3, nsim: 100, seed: 1 };

describe("spect", () => {
  it.each(spectra)("gives R pomp's spectra of $n values, detrend $detrend", (expected) => {
    const { n, kernelWidth, detrend, root } = expected;
    const transformData = root ? Math.sqrt : undefined;
    const model = deathsOf(rows.slice(0, n));
    const found = model.spect({ kernelWidth, detrend, transformData, nsim: 2, seed: 1 });
    expectClose(found.freq, expected.freq);
    expectClose(found.datspec.male, expected.male);
    expectClose(found.datspec.female, expected.female);
  });

  it.each(mismatches)("gives R pomp's mismatch with weights $weights", (expected) => {
    const { datspec, simspec, weights, value } = expected;
    const mean = weights.reduce((sum, weight) => sum + weight) / weights.length;
    const scaled = weights.map((weight) => weight / mean);
    expectClose(
      spectralMismatch(Float64Array.from(datspec), Float64Array.from(simspec), scaled),
      value,
    );
  });

  it("gives white noise a flat spectrum at its variance", () => {
    const { male, female } = deaths.spect({ ...options, kernelWidth: 1, nsim: 200 }).simspec;
    const power = (runs) => runs.flat().reduce((sum, x) => sum + 10 ** x, 0) / runs.flat().length;
    expectClose([power(male), power(female)], [300 ** 2, 30 ** 2], 4 / Math.sqrt(200 * 35));
  });

  it("rejects white noise for seasonal data, and has uniform p-values under the model", () => {
    const { pvals } = deaths.spect(options).summary();
    expect(pvals).toEqual({ male: 1 / 101, female: 1 / 101, all: 1 / 101 });
    const tests = Array.from(deaths.simulate({ nsim: 100, seed: 1 }), (data, seed) =>
      data.spect({ ...options, nsim: 9, seed }).summary(),
    );
    const mean = tests.reduce((sum, { pvals }) => sum + pvals.all, 0) / tests.length;
    expectClose(mean, 0.55, 0, (4 * 0.29) / Math.sqrt(tests.length));
  });

  it("gives the same bits on any number of threads, and re-runs with its options", () => {
    const cubeRoot = { ...options, nsim: 1500, vars: "female", transformData: (x) => x ** (1 / 3) };
    const one = deaths.spect({ ...cubeRoot, threads: 1 });
    const two = one.spect({ seed: 1, threads: 2 });
    expect(String(two.simspec.female)).toBe(String(one.simspec.female));
    expect(two.warnings).toEqual([]);
  });

  it("leaves out simulations that have no spectrum, and says so", () => {
    const rare = pomp({ time: [1, 2, 3, 4, 5], y: [0, 1, 0, 3, 0] }).with({
      measure: () => ({ y: dist.poisson(0.2) }),
    });
    const { result } = printed(() => rare.spect({ ...options, kernelWidth: 2 }));
    const lost = 100 - result.summary().nsim;
    expect(result.warnings).toEqual([
      expect.stringContaining(`In ${lost} of 100 simulations, "y"`),
    ]);
    expectClose(result.spectObjfun({ seed: 1 })(), -result.logLik() - 2 * Math.log(1 - lost / 100));
    expect(() => result.spect({ rmeasure: () => ({ y: 0 }) })).toThrow(/in 100 of 100 simulations/);
  });

  it("exports and survives saving", () => {
    const found = deaths.spect({ ...options, nsim: 20 });
    expect(found.toRows()).toHaveLength(21 * 36);
    expect(found.toRows().at(-1)).toMatchObject({ ".id": "data", male: found.datspec.male[35] });
    const path = join(scratch(), "spect.pomp");
    found.save(path);
    expect([load(path).toCsv(), load(path).logLik()]).toEqual([found.toCsv(), found.logLik()]);
  });

  it.each([
    [{ kernelWidth: undefined }, /kernelWidth is needed/],
    [{ kernelWidth: 36 }, /kernelWidth 36 is too wide for 72 observations/],
    [{ vars: "males" }, /"male"/],
    [{ vars: [] }, /at least one observable/],
    [{ detrend: "liner" }, /"linear"/],
    [{ nsim: 1 }, /nsim must be a whole number, at least 2/],
    [{ transformData: (x) => Math.log(x - 940) }, /"male" is not finite after any transform/],
    [{ transformData: () => 1 }, /"male" is constant/],
  ])("refuses %o", (bad, message) => {
    expect(() => deaths.spect({ ...options, ...bad })).toThrow(message);
  });

  it("refuses gaps and uneven times", () => {
    const gap = rows.with(11, { ...rows[11], female: null });
    expect(() => deathsOf(gap).spect(options)).toThrow(/"female" is missing at time 1/);
    expect(() => deathsOf(rows.toSpliced(11, 1)).spect(options)).toThrow(/equally spaced/);
  });
});

describe("the chart of spectra", () => {
  it("draws the spectrum of each variable, in the model's unit of time", async () => {
    const model = noise.simulate({
      rmeasure: (_, rng) => ({ y: rng.normal(), z: rng.normal() }),
      seed: 1,
    });
    const svg = await expectValidChart(
      model.spect({ kernelWidth: 2, nsim: 20, seed: 1 }).plot().spec,
    );
    expect(textsOf(svg)).toEqual(
      expect.arrayContaining(["z", "frequency (cycles per unit of time)"]),
    );
  });
});
