import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compartments, covariateTable, dist, euler, hitch, load, vectorfield } from "pomp-ts";
import { expectClose } from "../../support/close";
import { scratchFolders } from "../../support/notebooks";
import { bare, messageOf } from "../support";

const scratch = scratchFolders();
const METHODS = ["euler", "gillespie"];
const flowing = (flows, method = "euler") => compartments(flows, { method, deltaT: 0.5 });

const sir = (method) =>
  bare({
    times: [1, 2, 3, 4, 5, 6],
    params: { beta: 1.5, gamma: 0.5, N: 200 },
    rinit: ({ N }) => ({ S: N - 10, I: 10, R: 0 }),
    rprocess: flowing(
      [
        { from: "S", to: "I", rate: ({ beta, I, N }) => (beta * I) / N, count: "C" },
        { from: "I", to: "R", rate: "gamma" },
      ],
      method,
    ),
    measure: ({ C }) => ({ cases: dist.poisson(C + 0.1) }),
    prior: { beta: dist.uniform(1, 2) },
  });

describe("rates", () => {
  const more = {
    params: { p: 0.3, ps: [0.1, 0.3], "x[1]": 0.3 },
    userdata: { u: 0.3, us: [[0.3], [0.5]], typed: Float64Array.of(0.3) },
    covar: covariateTable({ time: [0, 3], c: [0.3, 0.3] }),
    rinit: () => ({ A: [1000], r: 0.3 }),
  };
  const run = (rate) =>
    bare({ ...more, rprocess: flowing([{ from: "A", rate }]) }).rprocess({ times: 1, seed: 1 });

  test.each(["p", "ps[1]", "x[1]", "u", "us[0]", "us[0][0]", "typed", "c", "r"])(
    "may be the name %s",
    (name) => {
      expect(run(name)).toEqual(run(0.3));
    },
  );

  test("may be a function with a default, or one that gives a typed array", () => {
    expect(run(({ absent = 0.3 }) => absent)).toEqual(run(0.3));
    expect(run(({ typed }) => typed)).toEqual(run([0.3]));
  });

  test.each(METHODS)(
    "that cannot be compiled give the same numbers, and are called once, by %s",
    (method) => {
      let calls = 0;
      const [compiled, called] = [
        ({ A }) => A.map((n) => n / 20),
        ({ A }) => (calls++, A.map((n) => n / 20)),
      ].map((rate) =>
        bare({
          rinit: () => ({ A: [9, 8, 7] }),
          rprocess: flowing([{ from: "A", rate, count: "C" }], method),
        }),
      );
      const end = called.rprocess({ times: 1, seed: 1 });
      expect(end).toEqual(compiled.rprocess({ times: 1, seed: 1 }));
      expect(calls).toBe(method === "euler" ? 2 : 1 + end.C.reduce((a, b) => a + b));
      expect(compiled.spy()).toMatch(/^rprocess: generated loop$/m);
      expect(called.spy()).toMatch(/^rprocess: called as written.*"calls"/m);
    },
  );

  test("keep the outer values that they had when they were given", () => {
    let speed = 0;
    const model = bare({
      rinit: () => ({ A: 50 }),
      rprocess: flowing([{ from: "A", rate: () => speed }]),
    });
    speed = 9;
    expect(model.rprocess({ times: 1 })).toEqual({ A: 50 });
  });

  test("that change with time need an hmax, between events", () => {
    const run = (options) =>
      bare({
        covar: covariateTable({ time: [0, 3], c: [0, 1] }),
        rinit: () => ({ A: 0 }),
        rprocess: compartments([{ to: "A", rate: "c" }], { method: "gillespie", ...options }),
        measure: ({ A }) => ({ y: dist.poisson(A) }),
      }).simulate({ seed: 1, nsim: 2000 });
    expect(run({}).warnings).toEqual([expect.stringMatching(/depend on "c".*hmax/)]);
    const sims = run({ hmax: 0.01 });
    const mean = [...sims].reduce((sum, sim) => sum + sim.states("A")[2], 0) / 2000;
    expectClose(mean, 1.5, 0, 4.5 * Math.sqrt(1.5 / 2000));
  });
});

test("flows may be hitched apart from a model", () => {
  const { funs } = hitch({ rprocess: flowing([{ from: "A", rate: "a", count: "C" }]) });
  const end = bare({ params: { a: 50, A_0: 9 }, ...funs }).rprocess({ times: 1, seed: 1 });
  expect(end).toEqual({ A: 0, C: 9 });
});

describe("counts", () => {
  const flows = [{ from: "A", rate: 0.4, count: "C" }];
  const statesWith = (more) =>
    bare({ rprocess: flowing(flows), ...more }).rprocess({ times: [1, 2], seed: 1 });

  test("need no mention, but may have one", () => {
    const expected = statesWith({ rinit: () => ({ A: 100 }) });
    expect(expected[1].C).toBe(expected[0].A - expected[1].A);
    expect(statesWith({ rinit: () => ({ A: 100, C: 7 }) })).toEqual(expected);
    expect(statesWith({ rinit: () => ({ A: 100 }), accumvars: "C" })).toEqual(expected);
    expect(statesWith({ rinit: () => ({ A: 100 }), statenames: ["C", "A"] })).toEqual(expected);
    expect(statesWith({ params: { A_0: 100 } })).toEqual(expected);
    expect(statesWith({ params: { A_0: 100 }, statenames: ["C", "A"] })).toEqual(expected);
    expect(sir().rinit()).toEqual({ S: 190, I: 10, R: 0, C: 0 });
  });

  test("may be a list, or the elements of an array", () => {
    const [end] = bare({
      rinit: () => ({ A: [50, 60], B: 70 }),
      rprocess: flowing([
        { from: "A", rate: 0.4, count: ["young", "C[0]"] },
        { from: "B", rate: 0.4, count: "C[1]" },
      ]),
    }).rprocess({ times: [1], seed: 1 });
    expect([end.young, ...end.C]).toEqual([50 - end.A[0], 60 - end.A[1], 70 - end.B]);
  });

  test("go with the flows that made them", () => {
    const step = euler(({ C }) => ({ C: C + 1 }), { deltaT: 1 });
    const model = sir().with({ rinit: () => ({ C: 0 }), rprocess: step });
    expect([...model.simulate({ seed: 1 }).states("C")]).toEqual([1, 2, 3, 4, 5, 6]);
    expect(() => model.trajectory()).toThrow(/no skeleton/);
  });
});

describe("the skeleton", () => {
  const chain = bare({
    params: { a: 0.8, A_0: 0.75, B_0: 0, other_0: 4 },
    rprocess: flowing([
      { from: "A", to: "B", rate: "a", count: "C", noise: "notYetGiven" },
      { from: "B", rate: 0.4 },
    ]),
  });

  test("solves a linear chain, from any starting values, and restarts its counts", () => {
    const path = chain.trajectory();
    const A = (t) => 0.75 * Math.exp(-0.8 * t);
    const over = (of) => [1, 2, 3].map(of);
    expectClose(path.states("A"), over(A), 1e-5);
    expectClose(
      path.states("B"),
      over((t) => 1.5 * Math.exp(-0.4 * t) - 2 * A(t)),
      1e-5,
    );
    expectClose(
      path.states("C"),
      over((t) => A(t - 1) - A(t)),
      1e-5,
    );
    expect([...path.states("other")]).toEqual([4, 4, 4]);
  });

  test("gives way to the model's own, and comes back when that is taken away", () => {
    const own = chain.with({ skeleton: vectorfield(() => ({ A: 1, B: 0, C: 0, other: 0 })) });
    expectClose(own.trajectory().states("A"), [1.75, 2.75, 3.75]);
    expect(own.with({ skeleton: null }).trajectory().toRows()).toEqual(chain.trajectory().toRows());
  });

  test("lets trajMatch find the rate behind noiseless data", () => {
    const y = [1, 2, 3].map((t) => 100 * (Math.exp(-0.3 * (t - 1)) - Math.exp(-0.3 * t)));
    const fit = bare({
      data: { y },
      params: { a: 1, A_0: 100 },
      rprocess: flowing([{ from: "A", rate: "a", count: "C" }]),
      measure: ({ C }) => ({ y: dist.normal(C, 1) }),
      partrans: { log: "a" },
    }).trajMatch({ est: ["a"] });
    expectClose(fit.coef("a"), 0.3, 1e-3);
  });
});

describe.each(METHODS)("a model by %s", (method) => {
  const model = sir(method).simulate({ seed: 1 });
  const last = (it, threads) => it.simulate({ nsim: 4200, seed: 2, threads }).at(4199).toRows();

  test("describes itself, and is compiled", () => {
    const { rprocess, skeleton, accumvars } = model.summary().components;
    expect(rprocess).toMatch(new RegExp(`^compartments, 2 flows, ${method}`));
    expect([skeleton, accumvars]).toEqual(["vectorfield, from the flows", "C"]);
    expect(model.spy()).toMatch(/^rprocess: generated loop$[^]*^skeleton: generated loop$/m);
  });

  test("runs on threads, and from a file whose code is trusted or given again", () => {
    const path = join(scratch(), "sir.pomp");
    model.save(path);
    const expected = last(model, 1);
    expect(last(load(path, { trustCode: true }), 2)).toEqual(expected);
    expect(last(load(path, { model: sir(method) }), 1)).toEqual(expected);
    const shut = load(path);
    expect(shut.summary()).toEqual(model.summary());
    expect(shut.plot({ type: "flows" }).spec).toEqual(model.plot({ type: "flows" }).spec);
    expect(() => shut.with({ rinit: () => ({ S: 9, I: 1, R: 0 }) }).rprocess({ times: 1 })).toThrow(
      /flow 1, S → I\) cannot run: it came from a file/,
    );
  });

  test("has a checkpoint that no other flows can take up", () => {
    const options = { Nmif: 2, Np: 50, rwSd: { beta: 0.02 }, seed: 1 };
    const checkpoint = join(scratch(), "fit.pomp");
    const first = model.mif2({ ...options, checkpoint });
    expect(first.coef()).toEqual(model.mif2(options).coef());
    expect(model.mif2({ ...options, checkpoint }).coef()).toEqual(first.coef());
    const rprocess = flowing([{ from: "S", to: "I", rate: "beta", count: "C" }], method);
    expect(() => model.with({ rprocess }).mif2({ ...options, checkpoint })).toThrow(/checkpoint/);
  });
});

describe("mistakes", () => {
  const flow = { from: "S", to: "I", rate: 1 };

  test.each([
    [[], {}, /the flows must be an array/],
    [[{ form: "S", rate: 1 }], {}, /flow 1: unknown option "form"\nDid you mean "from"/],
    [[flow, { rate: 1 }], {}, /flow 2: it needs a from, a to, or both/],
    [[{ ...flow, to: ["I", "R"] }], {}, /to must be the name of one state/],
    [[{ ...flow, from: [] }], {}, /at least one state/],
    [[{ ...flow, to: "S" }], {}, /flow 1, S → S: .* does nothing/],
    [[{ from: "S" }], {}, /flow 1, out of S: rate must be a number, a name or a function/],
    [[{ ...flow, rate: -1 }], {}, /rate must be a finite number from 0, not -1/],
    [[{ ...flow, rate: [1, NaN] }], {}, /not NaN/],
    [[{ ...flow, count: 3 }], {}, /count must be a name/],
    [[{ ...flow, noise: () => 1 }], {}, /noise must be a number or a name/],
    [[{ ...flow, noise: 1 }], { method: "gillespie" }, /noise needs the method "euler"/],
    [[flow], { method: "gilespie" }, /Did you mean "gillespie"/],
    [[flow], { hmax: 1 }, /hmax belongs to the method "gillespie"/],
    [[flow], { deltaT: undefined }, /the length of a step is missing/],
  ])("in the flows are refused at once: %j %j", (flows, options, message) => {
    expect(() => compartments(flows, { deltaT: 1, ...options })).toThrow(message);
  });

  const base = bare({
    params: { gamma: 1, three: [1, 2, 3] },
    userdata: { word: "fast" },
    rinit: () => ({ S: [5, 5], I: [1, 1], Rec: 0, wide: [0, 0, 0] }),
  });

  test.each([
    [{ ...flow, to: "Rex" }, /flow 1, S → Rex\): unknown state "Rex"\nDid you mean "Rec"/],
    [{ ...flow, from: "S[2]" }, /unknown state "S\[2\]"\n"S" is an array of 2/],
    [{ ...flow, to: "wide" }, /"S" is an array of 2, but "wide" is an array of 3/],
    [{ ...flow, from: ["S", "S[1]"] }, /from holds "S\[1\]" twice/],
    [{ ...flow, count: "I" }, /"I\[0\]" is both a count and a compartment/],
    [{ ...flow, count: "wide" }, /the count "wide" is an array of 3/],
    [{ ...flow, rate: "gama" }, /reads "gama".*\nDid you mean "gamma"/],
    [{ ...flow, rate: ({ gammma }) => gammma }, /reads "gammma".*\nDid you mean "gamma"/],
  ])("in the states' names, or slips, are refused when they are given: %j", (wrong, message) => {
    expect(() => base.with({ rprocess: flowing([wrong]) })).toThrow(message);
  });

  test.each([
    [{ rate: "delta" }, /\(flow 1, S → I\) reads "delta", which the model does not have/],
    [{ noise: "sd" }, /\(flow 1, S → I\) reads "sd"/],
    [{ rate: ({ dt }) => dt }, /\(flow 1, S → I\) reads "dt"/],
    [{ rate: "three" }, /the rate "three" is an array of 3, but the flow is of an array of 2/],
    [{ rate: ({ three }) => three }, /flow 1.* at time 0: the rate is an array of 3/],
    [{ rate: () => [1] }, /the rate is an array of 1/],
    [{ rate: () => [1, "2"] }, /the rate of element \[1\] is '2'/],
    [{ rate: () => {} }, /flow 1.*the rate is undefined/],
    [{ rate: (_, rng) => rng.uniform() }, /flow 1.*draws random numbers/],
    [{ rate: "word" }, /"word" in userdata must be a number/],
    [{ count: "gamma" }, /"gamma" is both a state and a parameter/],
  ])("in other names and in rates are refused by the run: %j", (wrong, message) => {
    const model = base.with({ rprocess: flowing([{ ...flow, ...wrong }]) });
    expect(messageOf(() => model.rprocess({ times: 1 }))).toMatch(message);
  });

  test("a count that two shapes share needs a shape of its own", () => {
    const rprocess = flowing([
      { ...flow, count: "C" },
      { from: "Rec", rate: 1, count: "C" },
    ]);
    expect(() => base.with({ rprocess })).toThrow(/"C" would be a number here, but an array of 2/);
  });

  test("parameters and states may come after the flows", () => {
    const rprocess = flowing([{ from: "A", to: "B", rate: "gamma2", count: "C" }]);
    const later = [
      bare({ params: { gamma1: 1 }, rprocess }).with({ params: { gamma2: 1, A_0: 9, B_0: 0 } }),
      bare({ rinit: ({ N }) => ({ A: N, B: 0 }), rprocess }).with({ params: { gamma2: 1, N: 9 } }),
    ].map((model) => model.rprocess({ times: 1, seed: 1 }));
    expect(later[0].A + later[0].C).toBe(9);
    expect(later[1]).toEqual(later[0]);
  });
});
