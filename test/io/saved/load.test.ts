import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { dist, euler, load, mvnRwAdaptive, pomp, probeMean } from "pomp-ts";
import { flu, tuning } from "../../fixtures/saved/model.mjs";
import { attempt, scratchFolders } from "../../support/notebooks";
import { fingerprint } from "#lib/serialise/pack";

const scratch = scratchFolders();
const stderr = () => vi.spyOn(process.stderr, "write").mockReturnValue(true);
afterEach(() => vi.restoreAllMocks());

function saved(result) {
  const path = join(scratch(), "result.pomp");
  result.save(path);
  return path;
}

describe("save and load", () => {
  it("continue in another process with the bits of an unbroken run", () => {
    const options = {
      ...tuning,
      proposal: mvnRwAdaptive({ rwSd: { R0: 0.2, rho: 0.05 } }),
      chains: 2,
      seed: 1,
    };
    const path = saved(flu.abc({ ...options, Nabc: 300 }));
    const script = `import { load } from "pomp-ts"; import { flu } from "./test/fixtures/saved/model.mjs";
      const runs = [{ model: flu }, { trustCode: true }].map((o) => load(process.argv[1], o).continue({ Nabc: 200 }));
      console.log(JSON.stringify(runs.map((run) => run.traces())));`;
    const { stdout, stderr } = attempt(process.execPath, [
      "--input-type=module",
      "-e",
      script,
      path,
    ]);
    const whole = flu.abc({ ...options, Nabc: 500 }).traces();
    expect(stderr).not.toContain("load:");
    expect(JSON.parse(stdout)).toEqual([whole, whole]);
  });

  it("run no code from the file, and lose none by saving again", () => {
    const sims = flu.simulate({ nsim: 2, seed: "a" });
    const loaded = load(saved(sims));
    expect([loaded.toRows(), loaded.seed]).toEqual([sims.toRows(), "a"]);
    expect(() => loaded.simulate()).toThrow(/came from a file.*model.*trustCode: true/s);
    expect(fingerprint(loaded)).toBe(fingerprint(sims));
    const again = load(saved(loaded), { trustCode: true });
    expect(again.model.simulate({ seed: 1 }).obs()).toEqual(flu.simulate({ seed: 1 }).obs());
  });

  it("take hand-written probes and proposals again, and no others", () => {
    const own = (power) => ({
      probes: [
        ({ cases }) => Math.max(...cases) ** power,
        probeMean("cases", { transform: (y) => y / 2 }),
      ],
      proposal: (params, rng) => ({ ...params, R0: rng.normal(params.R0, 0.1) }),
    });
    const run = flu.abc({ ...tuning, ...own(0.5), Nabc: 20, seed: 1 });
    const path = saved(run);
    const more = (result) => result.continue({ Nabc: 20 }).traces();
    expect(load(path).summary().params).toEqual(run.summary().params);
    expect(() => more(load(path, { model: flu }))).toThrow(
      /load\(path, \{ model, probes, proposal/,
    );
    expect(more(load(path, { model: flu, ...own(0.5) }))).toEqual(more(run));
    expect(() => load(path, { model: flu, ...own(1) })).toThrow("not one that was saved");
  });

  it("keep a result whose code cannot be copied", () => {
    const written = stderr();
    let calls = 0;
    const counting = flu.with({ rinit: () => (calls++, { S: 100, I: 5, C: 0 }) });
    const result = counting.simulate({ seed: 1 });
    const path = saved(result);
    expect(written.mock.calls.join()).toMatch(/save: a function could not be saved.*"calls"/);
    expect(load(path).obs()).toEqual(result.obs());
    expect(() => load(path, { trustCode: true }).simulate()).toThrow("could not be saved");
    expect(load(path, { model: counting }).simulate({ seed: 1 }).obs()).toEqual(result.obs());
    expect(calls).toBeGreaterThan(1);
  });
});

describe("load with a model", () => {
  it("refuses one that does not fit", () => {
    const path = saved(flu);
    const step = ({ S }) => ({ S });
    for (const [model, detail] of [
      [flu.with({ measure: null }), 'it has no "measure"'],
      [flu.with({ accumvars: null }), "accumvars"],
      [flu.with({ rprocess: euler(step, { deltaT: 1 }) }), "deltaT 1"],
      [pomp({ time: [1, 2], y: [1, 2] }), "does not fit"],
      [{}, "must be a model or a result"],
    ]) {
      expect(() => load(path, { model })).toThrow(detail);
    }
    expect(() => load(path, { trust: true })).toThrow('unknown option "trust"');
  });

  it("warns of other code, and keeps the saved parameters and prior", () => {
    stderr();
    const path = saved(flu.withCoef({ R0: 3 }));
    const model = flu.with({
      rinit: () => ({ S: 0, I: 0, C: 0 }),
      prior: { R0: dist.uniform(10, 11) },
    });
    const loaded = load(path, { model });
    expect(loaded.warnings).toEqual([
      expect.stringContaining('"rinit"'),
      expect.stringContaining('"prior"'),
    ]);
    expect([loaded.coef("R0"), loaded.simulate().states("S")[0]]).toEqual([3, 0]);
    expect(load(path, { model: flu }).warnings).toEqual([]);
  });
});
