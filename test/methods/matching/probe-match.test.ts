import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { examples, load, nelderMead, sannbox } from "pomp-ts";
import { probeAcf, probeMean, probeNlar, probeSd } from "pomp-ts";
import { expectValidChart, textsOf } from "../../support/charts";
import { expectClose } from "../../support/close";
import { scratchFolders } from "../../support/notebooks";
import { printed } from "../../support/printed";
import { mean, noise, sd } from "./support";

const scratch = scratchFolders();

const probes = [probeMean("y"), probeSd("y")];
const probing = { probes, nsim: 100, seed: 1 };
const options = { ...probing, est: ["mu", "sigma"] };

describe("probeObjfun", () => {
  const f = noise.probeObjfun(options);

  it("is minus probe's likelihood under one seed, on the estimation scale", () => {
    const exact = -noise.probe({ ...probing, params: { mu: 2, sigma: Math.exp(0.5) } }).logLik();
    expect([f([2, 0.5]), f({ sigma: 0.5, mu: 2 }), f([2, 0.5])]).toEqual([exact, exact, exact]);
    expect(f()).toBe(-noise.probe(probing).logLik());
    expect(noise.probeObjfun(probing)()).toBe(f());
  });

  it("fixes a seed that it draws, and takes its options from a probe result", () => {
    const drawn = noise.probe(probing).probeObjfun({ est: "mu" });
    expect(drawn([2])).toBe(noise.probeObjfun({ ...probing, est: "mu", seed: drawn.seed })([2]));
  });

  it("can be given to either optimiser", () => {
    const start = noise.coef(options.est, { transform: true });
    const annealed = sannbox(start, f, { maxit: 400, parscale: 0.3, seed: 1 });
    for (const { par } of [nelderMead(start, f, { reltol: 1e-4 }), annealed]) {
      expectClose(Object.values(noise.withCoef(par, { transform: true }).coef()), [mean, sd], 0.1);
    }
  });

  it("gives failValue where the model or its transform fails, and warns once", () => {
    const raw = noise.probeObjfun({ ...options, partrans: null, failValue: 1e9 });
    const { result, stderr } = printed(() => [raw([0, -1]), raw([0, -2])]);
    expect(result).toEqual([1e9, 1e9]);
    expect(stderr).toEqual([expect.stringMatching(/no value at mu = 0, sigma = -1.*sd/s)]);
    expect(printed(() => f([0, 800])).result).toBe(Infinity);
  });

  it("charges for the simulations on which a probe is not finite", () => {
    const halved = { ...probing, probes: ({ y }) => Math.log(y[0] - Math.min(0, y[1]) ** 2 + 1) };
    const probed = printed(() => noise.probe({ ...halved, params: { mu: 0 } })).result;
    const { failed, logLik } = probed.summary();
    expect(failed).toBeGreaterThan(10);
    expectClose(probed.probeObjfun({ seed: 1 })(), -logLik - Math.log(1 - failed / 100));
  });

  it("refuses a point of another size", () => {
    expect(() => f([1])).toThrow(/^probeObjfun: par has 1 value for 2 parameters/);
    expect(() => f({ mu: 1 })).toThrow(/sigma in par/);
  });
});

describe("probeMatch", () => {
  it.each(["nelderMead", "sannbox"])("recovers the Ricker parameters with %s", (method) => {
    const times = Array.from({ length: 200 }, (_, i) => i + 1);
    const data = examples.ricker({ times });
    const fit = data.probeMatch({
      params: { r: 20, sigma: 0.7, phi: 15 },
      probes: [
        probeMean("y"),
        probeAcf("y", { lags: [0, 1], transform: Math.sqrt }),
        probeNlar("y", { lags: 1, powers: [1, 2], transform: Math.sqrt }),
      ],
      est: ["r", "sigma", "phi"],
      nsim: 100,
      method,
      control: { maxit: 250 },
      seed: 1,
      threads: 1,
    });
    // About three standard errors on the log scale, judged from fits to ten simulated series.
    const errors = { r: 0.4, sigma: 0.7, phi: 0.11 };
    for (const [name, error] of Object.entries(errors)) {
      expect(Math.abs(Math.log(fit.coef(name) / data.coef(name))), name).toBeLessThan(error);
    }
    expect(fit.coef("N_0")).toBe(7);
  });

  const fit = noise.probeMatch(options);

  it("gives the model at the minimum of probeObjfun, with its probes", () => {
    expectClose(Object.values(fit.coef()), [mean, sd], 0.1);
    expectClose(fit.value, noise.probeObjfun(options)(fit.coef({ transform: true })));
    expect(fit.logLik()).toBe(fit.probe({ nsim: 100, seed: 1 }).logLik());
    expect(fit.summary()).toMatchObject({
      est: ["mu", "sigma"],
      convergence: 0,
      coef: fit.coef(),
      logLik: -fit.value,
    });
    expect(fit.toRows()[0]).toMatchObject({ call: 1, mu: 1, sigma: 1 });
  });

  it("gives the same bits on any number of threads", () => {
    const short = { ...options, nsim: 2000, method: "sannbox", control: { maxit: 5 } };
    const [one, two] = [1, 2].map((threads) => noise.probeMatch({ ...short, threads }));
    expect(two.toRows()).toEqual(one.toRows());
  });

  it("re-runs from its estimates, and drops one optimiser's controls for the other", () => {
    const rough = noise.probeMatch({
      ...options,
      method: "sannbox",
      control: { temp: 1, maxit: 9 },
    });
    const polished = rough.probeMatch({ method: "nelderMead", seed: 1 });
    expectClose(polished.toRows()[0].value, rough.value);
    expectClose(polished.value, fit.value, 0, 0.01);
  });

  it("steps round points at which the model fails, and counts them", () => {
    const wide = { ...options, partrans: null, method: "sannbox", control: { maxit: 80, temp: 3 } };
    const { result } = printed(() => noise.probeMatch(wide));
    const failed = result.toRows().filter(({ sigma }) => sigma < 0).length;
    expect(result.warnings).toEqual([
      expect.stringContaining(`${failed} of 80 points had no value`),
    ]);
    expect(() => noise.probeMatch({ ...wide, failValue: -1e3 })).toThrow(
      /failValue -1000 is better/,
    );

    const outside = { ...wide, params: { sigma: -1 } };
    expect(() => noise.probeMatch(outside)).toThrow(
      /at the start of the search: mu = 1, sigma = -1/,
    );
    const escaped = printed(() => noise.probeMatch({ ...outside, failValue: 1e9 })).result;
    expect(escaped.coef("sigma")).toBeGreaterThan(0);
    expect(() => noise.probeMatch({ ...outside, failValue: 1e9, control: { maxit: 1 } })).toThrow(
      /no point of the search had a value/,
    );
  });

  it("prints the optimiser's trace", () => {
    const traced = { ...options, method: "sannbox", control: { maxit: 3, trace: 3 } };
    expect(printed(() => noise.probeMatch(traced)).stdout).toHaveLength(4);
  });

  it("resumes from a checkpoint without simulating again, to the bits of an unbroken run", () => {
    const checkpoint = join(scratch(), "match.pomp");
    // The probe and the schedule reach the test through a global, which is no part of their identity.
    const spy = (globalThis.matchSpy = { calls: 0, stopAt: 20 });
    const counting = ({ y }) => (Reflect.get(globalThis, "matchSpy").calls++, y[0]);
    function sched(k) {
      if (k === Reflect.get(globalThis, "matchSpy").stopAt) throw new Error("stopped");
      return 0.2;
    }
    const call = { ...options, probes: [...probes, counting], method: "sannbox", threads: 1 };
    const run = (more) => noise.probeMatch({ ...call, control: { maxit: 30, sched }, ...more });
    expect(() => run({ checkpoint })).toThrow(/stopped/);
    const [resumed, finished, unbroken] = [checkpoint, checkpoint, undefined].map((path) => {
      Object.assign(spy, { calls: 0, stopAt: 0 });
      return { rows: run({ checkpoint: path }).toRows(), calls: spy.calls };
    });
    expect([resumed.rows, finished.rows]).toEqual([unbroken.rows, unbroken.rows]);
    expect(resumed.calls).toBeLessThan(unbroken.calls);
    // Only the simulations that show the fit are left.
    expect(finished.calls).toBeLessThan(2 * options.nsim);
  });

  it("draws the fit and the search, and survives saving", async () => {
    await expectValidChart(fit.plot().spec);
    const texts = textsOf(await expectValidChart(fit.plot({ type: "search" }).spec));
    expect(texts).toContain("negative synthetic log likelihood");
    expect(() => fit.plot({ type: "serch" })).toThrow(/"search"/);

    const path = join(scratch(), "fit.pomp");
    fit.save(path);
    const loaded = load(path);
    expect([loaded.summary(), loaded.toCsv()]).toEqual([fit.summary(), fit.toCsv()]);
    expect(loaded.plot().spec).toEqual(fit.plot().spec);
    const again = load(path, { trustCode: true }).probeMatch({ seed: 2 });
    expect(again.coef()).toEqual(fit.probeMatch({ seed: 2 }).coef());
  });

  it.each([
    [{ est: undefined }, /est must name the parameters/],
    [{ est: ["sigm"] }, /"sigma"/],
    [{ est: ["mu", "mu"] }, /twice/],
    [{ probes: undefined }, /probes are needed/],
    [{ probes: [...probes, () => 1] }, /constant across the simulations/],
    [{ nsim: 2 }, /needs more than 2 simulations/],
    [{ method: "BFGS" }, /method must be "nelderMead" or "sannbox"/],
    [{ control: 3 }, /control must be an object/],
    [{ control: { temp: 1 } }, /"temp"/],
    [{ failValue: NaN }, /failValue must be/],
    [{ params: { sigma: 0 } }, /sigma/],
  ])("refuses %o", (bad, message) => {
    expect(() => noise.probeMatch({ ...options, ...bad })).toThrow(message);
  });
});
