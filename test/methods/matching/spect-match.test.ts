import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { load } from "pomp-ts";
import { expectValidChart } from "../../support/charts";
import { expectClose } from "../../support/close";
import { scratchFolders } from "../../support/notebooks";
import { noise, sd } from "./support";

const scratch = scratchFolders();

describe("spectObjfun and spectMatch", () => {
  const spectral = { kernelWidth: 3, nsim: 50, seed: 1 };
  const valueWith = (weights) => noise.spectObjfun({ ...spectral, weights })();

  it("weighs the squared distances of spect's spectra", () => {
    const { datspec, simspec, freq } = noise.spect(spectral);
    const terms = freq.map((_, k) => {
      const powers = simspec.y.map((run) => run[k]);
      const centre = powers.reduce((sum, x) => sum + x) / 50;
      return (datspec.y[k] - centre) ** 2 / powers.reduce((s, x) => s + (x - centre) ** 2 / 50, 0);
    });
    const total = (values) => values.reduce((sum, x) => sum + x);
    expectClose([valueWith(undefined), valueWith(7)], [total(terms), total(terms)]);
    expectClose(-noise.spect(spectral).logLik(), total(terms));
    const low = (frequency) => (frequency < 0.26 ? 1 : 0);
    expectClose(valueWith(low), 2 * total(terms.slice(0, 10)));
    expect(valueWith(freq.map(low))).toBe(valueWith(low));
  });

  it("refuses weights that do not fit", () => {
    expect(() => valueWith([1, 2])).toThrow(/2 weights for 20 frequencies/);
    expect(() => valueWith(() => -1)).toThrow(/weights\(0.025\)/);
    expect(() => valueWith(0)).toThrow(/weights are all 0/);
  });

  it("recovers the level of white noise, and draws and saves the fit", async () => {
    const fit = noise.spect(spectral).spectMatch({ est: "sigma", seed: 1 });
    expectClose(fit.coef("sigma"), sd, 0.15);
    expect(fit.summary().pvals).toEqual(fit.spect({ seed: 1 }).summary().pvals);
    await expectValidChart(fit.plot().spec);
    const path = join(scratch(), "fit.pomp");
    fit.save(path);
    expect(load(path).summary()).toEqual(fit.summary());
  });
});
