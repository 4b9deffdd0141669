import { join } from "node:path";
import {
  bake,
  discreteTime,
  dist,
  hitch,
  ivp,
  load,
  mvnDiagRw,
  mvnRw,
  nelderMead,
  parmat,
  pomp,
  probeCcf,
  probeLinear,
  probeMarginal,
  probeMean,
  probeQuantile,
  profileDesign,
  runifDesign,
  rwSd,
  sannbox,
  sliceDesign,
  sobolDesign,
} from "pomp-ts";
import { describe, expect, test } from "vitest";
import { outcomeOf } from "#lib/fluent/outcomes";
import { ARRAY_WORDS, arrayModel, CALLS, FIGURES } from "../support/array-twins";
import { PLAIN_WORDS, plainModel, respelt } from "../support/array-twins";
import { scratchFolders } from "../support/notebooks";
import { printed } from "../support/printed";

const scratch = scratchFolders();
const [model, twin] = [arrayModel(), plainModel()];
const quietly = (body) => printed(body).result;
const seed = 1;

function shapesOf(result) {
  const { arrays, by, labels } = outcomeOf(result).model;
  return { arrays: arrays.toSorted(), by, labels };
}

describe("a model with arrays gives the numbers of its twin with plain names", () => {
  test.each(Object.keys(CALLS))("%s", (name) => {
    const run = (m, words, threads) => quietly(() => CALLS[name](m, words, { seed, threads }));
    const [result, expected] = [run(model, ARRAY_WORDS, 1), run(twin, PLAIN_WORDS, 1)];
    expect(respelt(result.toCsv())).toBe(expected.toCsv());
    expect(Object.values(result.coef()).flat()).toEqual(Object.values(expected.coef()));
    expect(result.warnings).toHaveLength(expected.warnings.length);
    expect(run(model, ARRAY_WORDS, 2).toCsv()).toBe(result.toCsv());
    expect(shapesOf(result)).toEqual(shapesOf(model));

    const path = join(scratch(), "result.pomp");
    result.save(path);
    const loaded = load(path);
    expect([loaded.toCsv(), loaded.coef()]).toEqual([result.toCsv(), result.coef()]);
    expect(JSON.stringify(loaded.summary())).toBe(JSON.stringify(result.summary()));
    expect(shapesOf(loaded)).toEqual(shapesOf(model));
    const again = (it) => it.model.simulate({ seed }).toCsv();
    expect(again(load(path, { trustCode: true }))).toBe(again(result));
  });

  test.each(Object.keys(FIGURES))("%s", (name) => {
    const value = FIGURES[name](model, ARRAY_WORDS, { seed });
    expect(value).toBeLessThan(Infinity);
    expect(value).toBe(FIGURES[name](twin, PLAIN_WORDS, { seed }));
  });
});

describe("keeping", () => {
  test("a file opens with the code of a live model, and a built-in probe needs no trust", () => {
    const path = join(scratch(), "probed.pomp");
    const probes = [probeMean("y"), probeMarginal("y", { ref: model.obs("y"), order: 1 })];
    const probed = model.probe({ probes, nsim: 30, seed });
    probed.save(path);
    expect(load(path, { model }).probe({ seed }).toCsv()).toBe(probed.toCsv());
    expect(() => load(path).simulate()).toThrow(/trust/);
  });

  test("bake computes again when an element changes", () => {
    const path = join(scratch(), "baked.pomp");
    const baked = (m) => printed(() => bake(path, () => m.simulate({ seed })));
    const [first, second] = [baked(model), baked(model)];
    expect([second.stdout, second.result.obs("y")]).toEqual([[], first.result.obs("y")]);
    expect(shapesOf(second.result)).toEqual(shapesOf(model));
    expect(baked(model.withCoef({ "b[1]": 2 })).stdout).toEqual([
      expect.stringMatching(/recomputing/),
    ]);
  });

  test("a checkpoint serves the same call, and no model with another element", () => {
    const checkpoint = join(scratch(), "run.pomp");
    const options = { rwSd: ARRAY_WORDS.rwSd, Np: 30, Nmif: 3, checkpoint };
    const [first, again] = [model.mif2(options), model.mif2(options)];
    expect([again.toCsv(), shapesOf(again)]).toEqual([first.toCsv(), shapesOf(model)]);
    expect(() => model.withCoef({ "b[1]": 2 }).mif2(options)).toThrow(/checkpoint/);
  });

  test("a simulation knows that an observable which the data lacked is an array", () => {
    const simulated = pomp({ time: [1, 2] })
      .with({
        params: { mu: [0, 5] },
        measure: ({ mu }) => ({ y: mu.map((m) => dist.normal(m, 1)) }),
      })
      .simulate({ seed });
    const scored = simulated.with({ dmeasure: ({ y }) => y[1] - y[0] });
    const [low, high] = simulated.obs("y");
    expect(scored.dmeasure()).toEqual([high[0] - low[0], high[1] - low[1]]);
  });
});

describe("partrans", () => {
  const blank = pomp({ time: [1] });
  const toEst = (partrans, params) =>
    blank.with({ partrans }).with({ params }).coef({ transform: true });

  test("an array is one group, as is each row of a matrix", () => {
    const P = [[1, 3], [2, 2]]; // prettier-ignore
    const [quarter, half, most] = [0.25, 0.5, 0.75].map(Math.log);
    expect(toEst({ barycentric: ["p", "P"] }, { p: [3, 1], P })).toEqual({
      p: [most, quarter],
      P: [[quarter, most], [half, half]], // prettier-ignore
    });
  });

  test("the narrowest name wins", () => {
    const partrans = { logit: ["P[1]"], log: ["P", "P[1][0]"] };
    const [half, even] = [Math.log(0.5), 0];
    expect(toEst(partrans, { P: [[0.5, 0.5], [0.5, 0.5]] }).P).toEqual([[half, half], [half, even]]); // prettier-ignore
    expect(toEst({ barycentric: "p", log: "p[0]" }, { p: [1, 2, 2] }).p).toEqual([0, half, half]);
  });

  test("refuses a group of an array and a number, and an element that is not there", () => {
    expect(() => toEst({ barycentric: ["p", "q"] }, { p: [1, 1], q: 1 })).toThrow(
      /lists the array "p" together with "q"/,
    );
    expect(() => toEst({ log: ["p[2]"] }, { p: [1, 1] })).toThrow(/unknown parameter .* "p\[2\]"/);
  });

  test("the method gives what it was given, in the same form", () => {
    expect(model.partrans({ b: [0, 0], "tau[1]": 0 })).toEqual({ b: [1, 1], "tau[1]": 0.5 });
    expect(model.partrans([{ b: 1 }], { dir: "toEst" })).toEqual([{ b: [0, 0] }]);
    expect(model.withCoef({ b: [0, 0] }, { transform: true }).coef("b")).toEqual([1, 1]);
  });
});

describe("sets of parameters", () => {
  const noise = pomp({ time: [1] }).with({ rmeasure: ({ mu }) => ({ y: mu.map((m) => 2 * m) }) });

  test("each copy from parmat has arrays of its own", () => {
    const sets = parmat(model.coef(), { nrep: 2 });
    sets[1].b[0] = 9;
    const sims = model.simulate({ params: sets, seed });
    expect([...sims].map((sim) => sim.coef("b"))).toEqual([[1, 1.5], [9, 1.5]]); // prettier-ignore
  });

  test("sets may bring an array, or give it a new shape", () => {
    const params = [{ mu: [1, 2, 3] }, { mu: [4, 5, 6] }];
    for (const start of [noise, noise.withCoef({ mu: [0, 0] }), noise.withCoef({ mu: 0 })]) {
      const last = start.simulate({ params }).simulate().at(1);
      expect([last.coef(), last.obs("y")]).toEqual([params[1], [[8], [10], [12]]]);
    }
    expect([...noise.sweep(params, (m) => m.rmeasure({ times: 1 }).y[2])]).toEqual([6, 12]);
  });

  test("a wrong shape is an error that gives both", () => {
    expect(() => noise.simulate({ params: [{ mu: [1, 2] }, { mu: [1] }] })).toThrow(
      '"mu" is an array of 1 in params[1], but an array of 2 in params[0]',
    );
    const wrong = /"b" in \S+ is an array of 3, but in the model it is an array of 2/;
    const b = [1, 1, 1];
    expect(() => model.mif2({ rwSd: { b }, Np: 10 })).toThrow(wrong);
    expect(() => model.mif2({ rwSd: { a: 1 }, starts: { b }, Np: 10 })).toThrow(wrong);
    expect(() => model.sweep([{ b }], () => 0)).toThrow(wrong);
    expect(() => model.profile({ parameter: "b", values: [1], rwSd: {}, Np: 10 })).toThrow(
      /a profile is of one number, but "b" is an array of 2/,
    );
  });

  test("only a misspelt array is warned of, and once", () => {
    const warnings = (params) => quietly(() => model.simulate({ params, seed }).warnings);
    expect(model.pfilter({ Np: 10 }).warnings).toEqual([]);
    expect(quietly(() => model.withCoef({ Tau: [1, 2] }).simulate()).warnings).toEqual([
      'No component reads "Tau", so it has no effect. Did you mean "tau"?',
    ]);
    expect(warnings({ "tau[0]": 1 })).toEqual([]);
  });
});

describe("steps", () => {
  const moved = (proposal) =>
    Object.keys(quietly(() => model.pmcmc({ proposal, Np: 10, Nmcmc: 4, seed })).summary().params);

  test("an element with no step stays fixed", () => {
    expect(moved(mvnDiagRw({ "b[0]": 0, b: 0.1 }))).toEqual(["b[1]"]);
    expect(moved(mvnDiagRw({ b: [0.1, 0] }))).toEqual(["b[0]"]);
    expect(moved(() => ({ b: 2, "b[0]": 1 }))).toEqual(["b[1]"]);
  });

  test("each way to write a covariance gives the same chain", () => {
    const run = (rwVar) =>
      quietly(() => model.pmcmc({ proposal: mvnRw(rwVar), Np: 10, Nmcmc: 20, seed })).toCsv();
    const a = { a: 0.01 };
    const flat = run({
      a: { ...a, "b[0]": 0.002, "b[1]": 0.002 },
      "b[0]": { "b[0]": 0.02 },
      "b[1]": { "b[1]": 0.02 },
    });
    expect(run({ a: { ...a, b: 0.002 }, b: { b: 0.02 } })).toBe(flat);
    expect(run({ a, b: { b: [0.02, 0.02], a: [0.002, 0.002] } })).toBe(flat);
    expect(run({ a: { ...a, b: [0.002, 0.002] }, b: { b: [[0.02, 0], [0, 0.02]] } })).toBe(flat); // prettier-ignore
    expect(() => run({ a: { ...a, b: 0.012 }, b: { b: 0.02 } })).toThrow(
      /not positive semidefinite/,
    );
  });

  test("a misspelt array is answered with its name", () => {
    expect(() => model.mif2({ rwSd: { tua: 0.1 }, Np: 10 })).toThrow('Did you mean "tau"?');
  });

  test("under a flat name, an array of sizes has one for each observation", () => {
    const run = (sizes) => model.mif2({ rwSd: rwSd(sizes), Np: 20, Nmif: 2, seed }).toCsv();
    const first = model.time().map((_, k) => (k === 0 ? 0.1 : 0));
    expect(run({ "b[1]": first })).toBe(run({ b: [0, ivp(0.1)] }));
  });
});

describe("designs and optimisers", () => {
  test("a design has the arrays of its box", () => {
    const rows = sobolDesign({ ...PLAIN_WORDS.box, nseq: 4 });
    expect(sobolDesign({ ...ARRAY_WORDS.box, nseq: 4 })).toEqual(
      rows.map(({ b0, b1 }) => ({ b: [b0, b1] })),
    );
    const box = { lower: { b: [0, 10], "b[0]": 5 }, upper: { b: 11, "b[0]": 5 } };
    for (const { b } of runifDesign({ ...box, nseq: 5, seed }))
      expect(b.map(Math.floor)).toEqual([5, 10]);
    expect(() => sobolDesign({ lower: { b: [0, 0] }, upper: { b: [1] }, nseq: 1 })).toThrow(
      '"b" is an array of 2 in lower, but an array of 1 in upper',
    );
  });

  test("a slice or a profile moves one element at a time", () => {
    expect(sliceDesign(model.coef(["a", "b"]), { b: [7], "b[1]": [8, 9] })).toEqual([
      { a: 0.5, b: [7, 1.5], slice: "b[0]" },
      { a: 0.5, b: [1, 8], slice: "b[1]" },
      { a: 0.5, b: [1, 9], slice: "b[1]" },
    ]);
    const box = { lower: { b: [1, 1] }, upper: { b: 1 }, nprof: 1 };
    expect([...profileDesign({ "b[1]": [3, 4] }, box)]).toEqual([{ b: [1, 3] }, { b: [1, 4] }]);
  });

  test.each([nelderMead, sannbox])("an optimiser keeps the shape of its start", (optimise) => {
    const control = { maxit: 60, ...(optimise === sannbox && { seed }) };
    const bowl = (p, q, r) => (p - 1) ** 2 + (q - 2) ** 2 + (r - 3) ** 2;
    const nested = optimise({ p: 0, q: [0, 0] }, ({ p, q }) => bowl(p, ...q), {
      ...control,
      upper: { q: 1.5, "q[1]": 2.5 },
    });
    const { p, q, r } = optimise({ p: 0, q: 0, r: 0 }, ({ p, q, r }) => bowl(p, q, r), {
      ...control,
      upper: { q: 1.5, r: 2.5 },
    }).par;
    expect(nested.par).toEqual({ p, q: [q, r] });
  });

  test("a bound on an array holds for the elements that are estimated", () => {
    const control = { lower: { b: Math.log(2) }, maxit: 40 };
    const fit = quietly(() => model.trajMatch({ est: "b[1]", control }));
    expect(fit.coef("b")).toEqual([1, expect.closeTo(2, 10)]);
  });
});

describe("probes", () => {
  const [north, south] = model.obs("y");
  const labels = (probes) =>
    Object.keys(quietly(() => model.probe({ probes, nsim: 30, seed })).datvals);

  test("labels have flat names", () => {
    expect(labels({ m: probeMean("y"), q: probeQuantile("y", { probs: [0.2, 0.8] }) })).toEqual([
      ...["m(y[0])", "m(y[1])"],
      ...["q(y[0])[0.2]", "q(y[0])[0.8]", "q(y[1])[0.2]", "q(y[1])[0.8]"],
    ]);
  });

  test("a scale under a probe's name holds for each element", () => {
    const run = (probes, scale) =>
      model.abcRejection({ probes, scale, nsim: 100, keep: 9, seed }).draws;
    const expected = run(probeMean("y"), [1, 5]);
    expect(run(probeMean("y"), { "mean(y)": 1, "mean(y[1])": 5 })).toEqual(expected);
    expect(run({ m: probeMean("y") }, { m: [1, 5] })).toEqual(expected);
  });

  test("a direct call gives the values of each element in turn", () => {
    const one = (y) => probeMean("y")({ y });
    expect(probeMean("y")(model.obs())).toEqual([one(north), one(south)]);
    expect(probeMean("y")({ y: [[north], [south]] })).toEqual([one(north), one(south)]);
    const shape = (ref, y) => probeMarginal("y", { ref })({ y });
    expect(shape([south, north], [north, south])).toEqual([
      ...shape(south, north),
      ...shape(north, south),
    ]);
    const slopes = { gap: { "mean(y[1])": 1, "mean(y[0])": -1 } };
    const { gap } = probeLinear(probeMean("y"), { slopes })({ y: [north, south] });
    expect(gap).toBe(one(south) - one(north));
  });

  test("probeCcf pairs arrays element by element, and a series with each element", () => {
    const ccf = (a, b) => probeCcf(["a", "b"], { lags: 1 })({ a, b });
    expect(ccf([north, south], [south, north])).toEqual([
      ...ccf(north, south),
      ...ccf(south, north),
    ]);
    expect(ccf(north, [south, north])).toEqual([...ccf(north, south), ...ccf(north, north)]);
    expect(() => ccf([north, south], [north])).toThrow(
      '"a" is an array of 2, but "b" is an array of 1',
    );
  });

  test("a user's probe sees an array both ways, and may alter it", () => {
    const vandal = (data) => [data.y.reverse()[0][0] - data["y[1]"][0], Object.keys(data).length];
    const { simvals } = quietly(() => model.probe({ probes: vandal, nsim: 3, seed }));
    expect(Object.values(simvals)).toEqual([[0, 0, 0], [2, 2, 2]]); // prettier-ignore
  });
});

describe("accessors and workhorses", () => {
  const pair = ({ X0, X1 }) => ({ X: [X0, X1] });
  const observed = ({ y0, y1 }) => ({ y: [y0, y1] });

  test("an array's name gives a series for each element", () => {
    const both = (read) => [read(model, "X", "y"), [0, 1].map((i) => read(twin, `X${i}`, `y${i}`))];
    const filtered = (m) => m.pfilter({ Np: 20, filterMean: true, filterTraj: true, seed });
    for (const read of [
      (m, X) => filtered(m).filterMean(X),
      (m, X) => filtered(m).filterTraj(X),
      (m, X, y) => filtered(m).forecast({ horizon: 2, nsim: 9, seed }).quantile(0.3, y),
      (m, X, y) => m.trajectory().fitted(y),
      (m, X) =>
        quietly(() => m.pmcmc({ Np: 20, Nmcmc: 2, filterTraj: true, seed })).filterTraj(X)[0],
    ]) {
      const [whole, parts] = both(read);
      expect(whole).toEqual(parts);
    }
  });

  test("workhorses take arrays and give them", () => {
    const [x, plain] = [{ X: [1, 4] }, { X0: 1, X1: 4 }];
    const at = { times: 1 };
    expect(model.rinit({ params: [{ X_0: [5, 6] }, {}] })).toEqual([{ X: [5, 6] }, { X: [2, 3] }]);
    expect(model.rprocess({ x: [x, x], ...at, seed })).toEqual(
      twin.rprocess({ x: [plain, plain], ...at, seed }).map(pair),
    );
    expect(model.skeleton({ x: { X: 4, "X[0]": 1 }, ...at })).toEqual({ X: [1.5, 3.5] });
    expect(model.flow({ x0: x, times: 2 })).toEqual({ X: [1.75, 3.25] });
    expect(model.emeasure({ x, ...at })).toEqual({ y: [1, 4] });
    expect(model.vmeasure({ x, ...at })["y[1]"]).toEqual({ "y[0]": 0, "y[1]": 0.7 ** 2 });
    expect(model.rmeasure({ x, ...at, seed })).toEqual(
      observed(twin.rmeasure({ x: plain, ...at, seed })),
    );
    expect(model.dmeasure({ x, y: { y: [null, 3] }, ...at })).toBe(
      dist.normal(4, 0.7).logDensity(3),
    );
    const drawn = model.rprior({ seed });
    const { b0, b1 } = twin.rprior({ seed });
    expect(drawn).toEqual({ ...model.coef(), b: [b0, b1] });
    expect(model.dprior({ params: drawn })).toBeCloseTo(-2 * Math.log(2.8), 12);
    expect(() => model.skeleton({ x: { X: [1] }, ...at })).toThrow(
      /"X" in x is an array of 1, but/,
    );
  });

  test("densities read arrays, also in a model that has no rinit and no data", () => {
    const bare = pomp({ time: [1, 2] }).with({
      dinit: ({ X }) => X[1] - X[0],
      dprocess: ({ X_1, X_2 }) => X_2[1] - X_1[0],
      dmeasure: ({ X, y }) => y[1] - X[0],
    });
    const x = { X: [1, 4] };
    expect(bare.dinit({ x })).toBe(3);
    expect(bare.dprocess({ x: [x, { X: [0, 7] }] })).toEqual([6]);
    expect(bare.dmeasure({ x, y: { y: [0, 9] }, times: 1 })).toBe(8);
  });

  test("hitch checks the names of arrays", () => {
    const measure = ({ X, tau }) => ({ y: X.map((x, i) => dist.normal(x, tau[i])) });
    for (const elements of [(name) => [name], (name) => [`${name}[0]`, `${name}[1]`]]) {
      const [statenames, paramnames, obsnames] = ["X", "tau", "y"].map(elements);
      const names = { statenames, paramnames, obsnames };
      const { funs } = hitch({ measure }, names);
      expect(model.with(funs).simulate({ seed }).obs()).toEqual(model.simulate({ seed }).obs());
      expect(() => hitch({ dmeasure: ({ X, tua }) => X[0] * tua[0] }, names)).toThrow(/"tua"/);
    }
  });
});

test("a model of a thousand states goes through the workhorses, probes and a search", () => {
  const zeros = Array.from({ length: 1000 }, () => 0);
  const big = pomp({ time: [1, 2] }, { t0: 0 })
    .with({
      params: { X_0: zeros, rate: zeros.slice(0, 100).fill(1) },
      rprocess: discreteTime(({ X, rate }) => ({ X: X.map((x, i) => x + rate[i % 100]) })),
      measure: ({ X }) => ({ y: X.map((x) => dist.normal(x, 1)) }),
      partrans: { log: ["rate"] },
    })
    .simulate({ seed });
  expect(big.rprocess({ x: big.rinit(), times: 2 }).X).toEqual(zeros.map(() => 2));
  expect(probeMean("y")(big.obs())).toHaveLength(1000);
  const fit = quietly(() => big.mif2({ rwSd: { rate: 0.01 }, Np: 10, seed }));
  const proposal = ({ rate }, rng) => {
    const i = Math.floor(rng.uniform(0, rate.length));
    return { [`rate[${i}]`]: rate[i] + rng.normal(0, 0.01) };
  };
  const chain = quietly(() => big.pmcmc({ proposal, Np: 2, Nmcmc: 1, seed }));
  expect(Object.keys(chain.toRows()[0]).filter((name) => name.startsWith("rate"))).toHaveLength(
    100,
  );
  expect(fit.coef("rate").filter((rate) => rate !== 1)).toHaveLength(100);
});
