import { covariateTable, discreteTime, dist, euler, gillespie, vectorfield } from "pomp-ts";
import { describe, expect, test, vi } from "vitest";
import { bare, messageOf } from "./support";

vi.spyOn(process.stderr, "write").mockReturnValue(true);

const base = bare({ params: { beta: 2, S_0: 5, I_0: 1 } });
const stepping = (step, more = {}) => base.with({ rprocess: discreteTime(step), ...more });
const failing = (step, more) => messageOf(() => stepping(step, more).rprocess());
const covar = covariateTable({ time: [0, 5], pop: [1, 2] }, { times: "time" });

describe("a name that is read", () => {
  test.each([
    ["destructured", ({ betta }) => ({ S: betta })],
    ["as a member", (v) => ({ S: v.betta })],
    ["in a branch never taken", (v) => (v.S < 0 ? { S: v["betta"] } : {})],
    ["by a function that is called as written", (v) => ({ S: v.betta + process.pid })],
  ])("and misspelt, %s, is refused before the run", (_, step) => {
    expect(failing(step)).toMatch(/^rprocess: rprocess reads "betta".*\nDid you mean "beta"\?/);
  });

  const rate = ({ betta }) => betta;
  test.each([
    ["computed", (v) => ({ S: v["bet" + "ta"] })],
    ["in a helper", (v) => ({ S: rate(v) })],
    ["in a bound function", ((v) => ({ S: v.betta })).bind(null)],
  ])("and misspelt, %s, is refused when it is reached", (_, step) => {
    expect(failing(step)).toMatch(/at time 0: reads "betta"[^]*Did you mean "beta"\?/);
  });

  test("may have a default, or be tested for", () => {
    const last = (step) => stepping(step).rprocess({ times: 1 }).S;
    expect(last(({ extra = 7, beta = 1 }) => ({ S: extra * beta }))).toBe(14);
    expect(last((v) => ({ S: "extra" in v ? v.extra : 3 }))).toBe(3);
    expect(last((v) => ({ S: JSON.parse(JSON.stringify(v)).beta }))).toBe(2);
  });

  test("may be any text", () => {
    const odd = ["__proto__", "a.b", '"); throw 1; ("', "constructor", "$x", "\n*/"];
    const model = bare({
      params: Object.fromEntries(odd.map((name, j) => [name, j + 1])),
      rinit: () => ({ ["</script>"]: 0, ["1"]: 0 }),
    });
    const steps = [
      (v) => ({ "</script>": v["__proto__"] + v['"); throw 1; ("'] + v["\n*/"], 1: v.constructor }),
      (v) => ({ "</script>": v[odd[0]] + v[odd[2]] + v[odd[5]], 1: v[odd[3]] }),
      ({ $x, constructor }) => ({ "</script>": 2 * $x, 1: constructor }),
    ];
    for (const step of steps) {
      const moved = model.with({ rprocess: discreteTime(step) }).rprocess({ times: 1 });
      expect(moved).toEqual({ "</script>": 10, 1: 4 });
    }
  });

  test("is explained when it exists but is out of reach", () => {
    const said = (options, call) => messageOf(() => call(base.with({ covar, ...options })));
    expect(said({ dprior: ({ pop }) => pop }, (m) => m.dprior())).toMatch(
      /dprior reads "pop", which is a covariate\nA prior .* neither covariates nor time/,
    );
    expect(said({ rprior: ({ t }) => ({ beta: t }) }, (m) => m.rprior())).toMatch(/is a time/);
    const partrans = { toEst: ({ pop }) => ({ beta: pop }), fromEst: () => ({}) };
    expect(said({ partrans }, (m) => m.coef({ transform: true }))).toMatch(/A transform/);
    const prior = { k: dist.uniform() };
    expect(said({ prior, rinit: ({ k }) => ({ S: k }) }, (m) => m.rinit())).toMatch(
      /"k", which has a prior but no value/,
    );
    expect(said({ rinit: (v) => Object.fromEntries([["S", v.N]]) }, (m) => m.rinit())).toMatch(
      /reads "N"[^]*give it a value/,
    );
  });
});

describe("a name that is returned", () => {
  test("must be a state", () => {
    expect(failing(({ I }) => ({ Ii: I }))).toMatch(/returns "Ii".*\nDid you mean "I"\?/);
    expect(failing(({ I }) => ({ ["I" + "i"]: I }))).toMatch(/at time 0: returns "Ii"/);
    expect(failing((v) => ({ ...v, beta: 3 }))).toMatch(/returns "beta"/);
    const rprocess = gillespie([{ rate: () => 1, change: { Ii: 1 } }]);
    expect(messageOf(() => base.with({ rprocess }).rprocess())).toMatch(/"Ii"/);
    expect(failing(() => ({}), { accumvars: ["Ii"] })).toMatch(/accumvars "Ii"/);
  });

  test("may be an input handed back", () => {
    const mutating = (v) => ((v.S += 1), v);
    for (const step of [(v) => ({ ...v, S: v.S + 1 }), mutating]) {
      expect(stepping(step).rprocess({ times: 2 })).toEqual({ S: 7, I: 1 });
    }
  });

  test("by a vector field must cover every state", () => {
    const field = (f) =>
      messageOf(() => base.with({ skeleton: vectorfield(f) }).skeleton({ x: { S: 1, I: 1 } }));
    expect(field(({ S }) => ({ S }))).toMatch(/does not return the state "I"/);
    expect(field(({ S, I }) => (S > 5 ? { S, I } : { S }))).toMatch(/at time 1: .*"I"/);
  });

  test("by the measurement model is new, or a misspelling of the data's", () => {
    const model = stepping(() => ({}));
    const observed = bare({
      data: { cases: [1, 2, 3] },
      params: { X_0: 1 },
      rprocess: discreteTime(() => ({})),
    });
    const simulate = (m, rmeasure) => m.with({ rmeasure }).simulate({ seed: 1 }).obs();
    expect(simulate(model, ({ S }) => ({ y: S }))).toEqual({ y: [5, 5, 5] });
    expect(simulate(observed, () => ({ cases: 1, case: 2 })).case).toEqual([2, 2, 2]);
    expect(messageOf(() => simulate(observed, () => ({ casse: 1 })))).toMatch(/mean "cases"/);
    const unrelated = observed.with({ measure: () => ({ reports: dist.poisson(1) }) });
    expect(messageOf(() => unrelated.dmeasure({ x: { X: 1 } }))).toMatch(/the data hold "cases"/);
  });
});

test("one name in two roles is an error that names both", () => {
  const clash = (more) => failing(() => ({}), more);
  expect(clash({ covar, params: { pop: 1 } })).toMatch(/"pop" is both a parameter and a covariate/);
  expect(clash({ params: { S: 1 } })).toMatch(/"S" is both a state and a parameter/);
  expect(clash({ userdata: { beta: 1 } })).toMatch(/a parameter and user data/);
  expect(clash({ params: { dt: 1 } })).toMatch(/"dt" is both/);
});

test("a missing component is named, with how to supply it", () => {
  expect(messageOf(() => base.rprocess())).toMatch(/no rprocess\nSupply it with .*euler/);
  expect(messageOf(() => base.dmeasure({ x: { S: 1, I: 1 }, y: {} }))).toMatch(
    /no dmeasure\n.*measure:/,
  );
  const stateless = bare({ rprocess: euler(({ X }) => ({ X }), { deltaT: 1 }) });
  expect(messageOf(() => stateless.rprocess())).toMatch(/no rinit\n.*X_0/);
  expect(messageOf(() => base.with({ statenames: ["S", "R"] }).rinit())).toMatch(/"R_0"/);
});
