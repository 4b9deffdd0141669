import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inspect } from "node:util";
import { afterAll, describe, expect, it } from "vitest";
import { compareModels, dist, load, pomp, probeMean } from "pomp-ts";
import { outcomeOf } from "#lib/fluent/outcomes";
import { priorSupports, priorToDraw } from "#lib/methods/posterior/prior";
import { printed } from "../../support/printed";

const quietly = (body) => printed(body).result;
const probes = probeMean("y");
const seen = (y) =>
  pomp({ time: [1], y: [y] }, { t0: 0 }).with({ measure: ({ b }) => ({ y: dist.normal(b, 1) }) });

/** The entry comes before the one that it reads. Given y = 5, each variance is 5 / 6. */
const spread = 2;
const nested = seen(5).with({
  prior: { b: ({ mu }) => dist.normal(mu, spread), mu: dist.normal(0, 1) },
});
const EXACT = { mu: 5 / 6, b: 25 / 6 };
const SD = Math.sqrt(5 / 6);

/** The support is a triangle, and `b` has no distribution where `a` is negative. */
const ordered = seen(1).with({
  prior: { a: dist.uniform(0, 3), b: ({ a }) => dist.uniform(0, a) },
});

const supportsOf = (model) => Object.fromEntries(priorSupports(outcomeOf(model).model));

const SAMPLERS = {
  abc: (model, run) => model.abc({ probes, Nabc: 8000, chains: 2, ...run }),
  abcSmc: (model, run) => model.abcSmc({ probes, Np: 500, ...run }),
  adjust: (model, run) => model.abcRejection({ probes, nsim: 40_000, ...run }).adjust(),
  bsl: (model, run) => model.bsl({ probes, nsim: 40, Nmcmc: 2000, chains: 2, ...run }),
  pmcmc: (model, run) => model.pmcmc({ Np: 1, Nmcmc: 3000, chains: 2, ...run }),
  bsmc2: (model, run) => model.bsmc2({ Np: 20_000, ...run }),
};

describe.each(Object.entries(SAMPLERS))("%s under a dependent prior", (_, fit) => {
  const expectMeans = (result, means) => {
    for (const [name, mean] of Object.entries(means)) {
      const found = result.summary().params[name];
      // The second term allows for the tolerance of ABC.
      expect(Math.abs(found.mean - mean), name).toBeLessThan(4 * found.mcse + 0.12 * found.sd);
    }
  };

  it("finds the posterior of a normal hierarchy", () => {
    const result = quietly(() => fit(nested, { seed: 1, threads: 1 }));
    expectMeans(result, EXACT);
    expect(Math.abs(result.summary().params.mu.sd / SD - 1)).toBeLessThan(0.2);
  });

  it("keeps to a support that is not a box", () => {
    const result = quietly(() => fit(ordered, { seed: 1, threads: 1 }));
    expect(result.toRows().every(({ a, b }) => b >= 0 && b <= a && a <= 3)).toBe(true);
    let [mass, sumA, sumB] = [0, 0, 0];
    for (let a = 0.005; a < 3; a += 0.01) {
      for (let b = a / 200; b < a; b += a / 100) {
        const weight = Math.exp(-((b - 1) ** 2) / 2);
        [mass, sumA, sumB] = [mass + weight, sumA + weight * a, sumB + weight * b];
      }
    }
    expectMeans(result, { a: sumA / mass, b: sumB / mass });
  });
});

describe("a dependent prior", () => {
  it("multiplies its densities, and shows no entry a value that is ruled out", () => {
    const model = seen(1).with({
      params: { a: 2, s: 1, b: 0.5 },
      prior: {
        b: (v) => dist.normal(0, v[["s"].join()]),
        s: ({ a }) => dist.uniform(0, a),
        a: dist.exponential(1),
      },
    });
    expect(model.dprior()).toBeCloseTo(-2 - Math.log(2) + dist.normal().logDensity(0.5), 12);
    for (const params of [{ a: -1 }, { s: -1 }, { s: 3 }])
      expect(model.with({ params }).dprior()).toBe(-Infinity);
  });

  it("reads fixed parameters and userdata, without a warning that they are unused", () => {
    const model = seen(1).with({
      params: { centre: 7, B: 0 },
      userdata: { widths: [0.5] },
      prior: { b: ({ centre, widths }) => dist.uniform(centre, centre + widths[0]) },
    });
    expect(supportsOf(model)).toEqual({ b: [7, 7.5] });
    const slip = nested.with({ params: { Mu: 1 } });
    const { warnings } = quietly(() => slip.abcRejection({ probes, nsim: 1000, seed: 1 }));
    expect(warnings.join()).toMatch(/No component reads "Mu".*Did you mean "mu"/);
  });

  it("has no bound where the bound moves", () => {
    expect(supportsOf(ordered)).toEqual({ a: [0, 3], b: [0, Infinity] });
  });

  it("has the evidence of its marginal in a choice of models", () => {
    const flat = seen(5).with({ prior: { b: dist.normal(0, Math.sqrt(5)) } });
    const options = { probes, Np: 1000, generations: 4, nsim: 200, seed: 1, threads: 1 };
    const { models } = quietly(() => compareModels({ nested, flat }, options)).summary();
    expect(Math.abs(models.nested.probability - 0.5)).toBeLessThan(4 * models.nested.mcse);
  });

  it("is drawn behind the posterior, and is listed with the model", () => {
    const { model } = outcomeOf(nested.abcRejection({ probes, nsim: 1000, seed: 1 }));
    const { names, values } = priorToDraw(model);
    const draws = values[names.indexOf("b")];
    expect(draws.reduce((sum, b) => sum + b * b, 0) / draws.length).toBeCloseTo(5, 0);
    expect(inspect(nested)).toMatch(/depends on mu/);
  });

  it("names a cycle, whether or not the text shows it", () => {
    const prior = {
      c: ({ a }) => dist.normal(a),
      a: ({ b }) => dist.normal(b),
      b: ({ a }) => dist.normal(a),
    };
    const cycle = /the prior has a cycle: "a" depends on "b" depends on "a"/;
    expect(() => seen(1).with({ prior })).toThrow(cycle);
    const hidden = seen(1).with({
      prior: { ...prior, b: (v) => dist.normal(v["A".toLowerCase()]) },
    });
    expect(() => hidden.abcRejection({ probes })).toThrow(cycle);
    expect(() => seen(1).with({ prior: { b: ({ b }) => dist.normal(b) } })).toThrow(
      /"b" depends on "b"/,
    );
  });

  it.each([
    [({ Mu }) => dist.normal(Mu), /prior of "b": reads "Mu"[^]*Did you mean "mu"/],
    [({ mu }) => 2 * mu, /prior of "b": returned .*, not a distribution/],
    [({ mu }) => dist.normal(0, mu), /prior of "b": normal's sd must be[^]*parameters: mu = -/],
    [dist.normal, /prior of "b" must be a distribution/],
  ])("explains the failure of %s", (b, message) => {
    const run = () =>
      seen(1)
        .with({ prior: { mu: dist.normal(), b } })
        .abcRejection({ probes });
    expect(run).toThrow(message);
  });
});

describe("a prior of every new kind, away from the calling thread", () => {
  const folder = mkdtempSync(join(tmpdir(), "pomp-prior-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  const prior = {
    s: dist.logUniform(0.1, 10),
    mu: dist.truncated(dist.normal(0, 5), { lower: 0 }),
    b: ({ mu, s }) => dist.truncated(dist.normal(mu, spread * s), { upper: 20 }),
  };
  const model = seen(5).with({ prior });
  const options = { Np: 1, Nmcmc: 200, chains: 2, seed: 1 };
  const fit = quietly(() => model.pmcmc({ ...options, threads: 1 }));
  const more = (result) => quietly(() => result.continue({ Nmcmc: 50 })).traces();

  it("gives the same bits on threads, and from a checkpoint", () => {
    const checkpoint = join(folder, "checkpoint");
    for (const run of [{ threads: 2 }, { checkpoint }, { checkpoint }])
      expect(quietly(() => model.pmcmc({ ...options, ...run })).traces()).toEqual(fit.traces());
  });

  it("runs from a file only when it is trusted, or the code is given", () => {
    const path = join(folder, "fit.pomp");
    fit.save(path);
    const plain = load(path);
    expect(plain.summary().params).toEqual(fit.summary().params);
    expect(plain.plot().spec).toBeDefined();
    expect(inspect(plain.model)).toMatch(/truncated\(normal\(0, 5\), \{ lower: 0 \}\)/);
    expect(() => plain.dprior()).toThrow(/prior of "b" cannot run: it came from a file/);
    expect(more(load(path, { trustCode: true }))).toEqual(more(fit));
    expect(more(load(path, { model }))).toEqual(more(fit));
  });

  it("keeps the saved distributions, and says when the given code differs", () => {
    const path = join(folder, "changed.pomp");
    fit.save(path);
    const withPrior = (changes) =>
      printed(() => load(path, { model: model.with({ prior: { ...prior, ...changes } }) }));
    const kept = withPrior({ s: dist.uniform(1, 2) }).result;
    expect(kept.warnings.join()).toMatch(/another "prior"; what was saved is kept/);
    expect(more(kept)).toEqual(more(fit));
    const { warnings } = withPrior({ b: ({ mu }) => dist.normal(mu, 9) }).result;
    expect(warnings.join()).toMatch(/code or outer values of "prior"/);
    expect(() => load(path, { model: model.with({ prior: null }) })).toThrow(/no prior for "b"/);
  });
});
