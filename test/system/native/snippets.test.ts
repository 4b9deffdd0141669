import { covariateTable, Csnippet as C, discreteTime, dist, euler, gillespie } from "pomp-ts";
import { hitch, map, onestep, rwSd, vectorfield } from "pomp-ts";
import { describe, expect, test, vi } from "vitest";
import { bare, messageOf } from "../../hitch/support";
import { expectClose } from "../../support/close";
import { printed } from "../../support/printed";

describe("every component can be a snippet", () => {
  const model = bare({
    data: { y: [1, 2, 3], z: [0, NaN, 0] },
    params: { a: 2, b: 0.25 },
    statenames: ["X", "H"],
    accumvars: "H",
    covar: covariateTable({ time: [0, 4], c: [0, 8] }, { times: "time" }),
    rinit: C("X = a + t;"),
    dinit: C("loglik = -X;"),
    rprocess: euler(C("X += c * dt; H += dt;"), { deltaT: 0.5 }),
    dprocess: C("loglik = X_2 - X_1 + 10 * (t_2 - t_1);"),
    rmeasure: C("y = X; z = t < 2 ? NA_REAL : c;"),
    dmeasure: C("lik = (ISNA(z) ? -100 : 0) + dnorm(y, X, a, give_log);"),
    emeasure: C("E_y = X; E_z = b;"),
    vmeasure: C("V_y_y = a; V_z_z = b; V_y_z = 0.5;"),
    skeleton: vectorfield(C("DX = -b * X; DH = c;")),
    rprior: C("a = runif(5, 6);"),
    dprior: C("lik = dexp(a, 4, give_log);"),
    partrans: { toEst: C("T_a = log(a);"), fromEst: C("a = exp(T_a);"), logit: "b" },
  });
  const at = { x: { X: 4, H: 0 }, times: 1 };

  test("in a simulation", () => {
    const simulated = model.simulate({ seed: 1 });
    expect(simulated.states()).toEqual({ X: [2.5, 5, 9.5], H: [1, 1, 1] });
    expect(simulated.obs()).toEqual({ y: [2.5, 5, 9.5], z: [NaN, 4, 6] });
  });

  test("in the densities and moments", () => {
    expect(model.dinit({ x: at.x })).toBe(-4);
    expect(model.dprocess({ x: [at.x, { X: 7, H: 0 }], times: [1, 3] })).toEqual([23]);
    const normal = dist.normal(4, 2).logDensity(1);
    expectClose(model.dmeasure({ ...at, y: { y: 1, z: null } }), normal - 100, 1e-14);
    expect(model.emeasure(at)).toEqual({ y: 4, z: 0.25 });
    expect(model.vmeasure(at)).toEqual({ y: { y: 2, z: 0.5 }, z: { y: 0.5, z: 0.25 } });
    const vmeasure = C("V_y_y = V_z_z = V_y_z = 1; V_z_y = 0.5;");
    expect(messageOf(() => model.with({ vmeasure }).vmeasure(at))).toMatch(/two covariances/);
  });

  test("in the skeletons", () => {
    expect(model.skeleton(at)).toEqual({ X: -1, H: 2 });
    expect(model.with({ skeleton: map(C("DX = a * X;")) }).skeleton(at)).toEqual({ X: 8, H: 0 });
  });

  test("in the prior and the transforms", () => {
    const { a, b } = model.rprior({ seed: 1 });
    expect([Math.floor(a), b]).toEqual([5, 0.25]);
    expectClose(model.dprior(), -0.5 - Math.log(4), 1e-14);
    expectClose(Object.values(model.coef({ transform: true })), [Math.log(2), -Math.log(3)], 1e-14);
  });

  test("with parameters that differ between particles", () => {
    const search = (partrans) =>
      model
        .mif2({
          Np: 600,
          Nmif: 2,
          rwSd: rwSd({ a: 0.1 }),
          coolingFraction50: 0.5,
          seed: 1,
          partrans,
        })
        .coef("a");
    expectClose(search(undefined), search({ log: "a", logit: "b" }), 1e-10);
    expect(search(undefined)).not.toBe(2);
  });
});

test.each([
  ["snippets", [C("rate = 20;"), C("rate = mu * N * (j - 1);")], "js"],
  ["lowered rates", [() => 20, ({ mu, N }) => mu * N], "native"],
  ["rates in both languages", [() => 20, C("rate = mu * N;")], "js"],
])("immigration and death by %s give a Poisson count", (_, [born, die], backend) => {
  const events = [
    { rate: born, change: { N: 1 } },
    { rate: die, change: { N: -1 } },
  ];
  const model = bare({ params: { mu: 0.5, N_0: 0 }, rprocess: gillespie(events), backend });
  const counts = model.rprocess({ nsim: 2000, times: 1, seed: 1 }).map(({ N }) => N);
  const mean = 40 * (1 - Math.exp(-0.5));
  const average = (values) => values.reduce((sum, x) => sum + x) / values.length;
  expectClose(average(counts), mean, 0, 4 * Math.sqrt(mean / 2000));
  expectClose(average(counts.map((n) => (n - mean) ** 2)), mean, 4.2 * Math.sqrt(2 / 2000));
});

test("snippets and functions mix in any way", () => {
  const parts = {
    rinit: [C("X = a;"), ({ a }) => ({ X: a })],
    rprocess: [discreteTime(C("X *= a;")), discreteTime(({ X, a }) => ({ X: X * a }))],
    rmeasure: [C("y = X + t;"), ({ X, t }) => ({ y: X + t })],
  };
  for (let choice = 0; choice < 8; choice++) {
    const chosen = Object.entries(parts).map(([name, both], p) => [name, both[(choice >> p) & 1]]);
    const names = { statenames: ["X"], obsnames: ["y"], params: { a: 2 } };
    const simulations = bare({ ...names, ...Object.fromEntries(chosen) }).simulate({ nsim: 70 });
    expect(simulations.at(69).obs("y")).toEqual([5, 10, 19]);
    expect(simulations.at(3).states("X")).toEqual([4, 8, 16]);
  }
});

describe("names", () => {
  const initial = (code, options) =>
    bare({ statenames: ["X"], rinit: C(code), ...options }).rinit();

  test("may be those of C's own functions and constants, or hold a dot", () => {
    const params = {
      gamma: 1,
      beta: 2,
      I: 4,
      y0: 8,
      j1: 16,
      PI: 32,
      error: 64,
      "a.b": 128,
      int: 0,
    };
    const code = "X = gamma + beta + I + y0 + j1 + PI + error + a_b;";
    expect(initial(code, { params })).toEqual({ X: 255 });
  });

  test("lie in the order of paramnames, and a numbered series needs only its first", () => {
    const params = { beta3: 100, high: 7, beta1: 1, low: 5, beta2: 10 };
    const code = "double w[] = {1, 2, 3}; X = dot_product(3, &beta1, w) + 1000 * (&low)[1];";
    for (const paramnames of [
      ["beta1", "beta2", "beta3", "low", "high"],
      ["beta1", "low", "high"],
    ]) {
      expect(printed(() => initial(code, { params, paramnames })).result).toEqual({ X: 7321 });
    }
  });

  test("of states that are written as an array must be in order", () => {
    expect(messageOf(() => initial("(&S1)[1] = 1;", { statenames: ["S1", "I1", "S2"] }))).toMatch(
      /takes &S1, but S2 does not follow S1/,
    );
  });

  test("may arrive in a later call", () => {
    const early = bare({ statenames: ["X"], rinit: C("X = betta;"), dinit: C("loglik = late;") });
    expect(messageOf(() => early.with({ params: { beta: 1 } }).rinit())).toMatch(
      /rinit, line 1: "betta" is not declared[^]*Did you mean "beta"/,
    );
    expect(early.with({ params: { betta: 3 } }).rinit()).toEqual({ X: 3 });
  });
});

describe("a mistake", () => {
  const base = bare({ params: { beta: 1, X_0: 1 }, obsnames: ["y"] });

  test.each([
    ["X = 1;\nX = 2 +;\n", /snippet of rprocess, line 2: expected expression[^]*2 \| X = 2 \+;/],
    ["\n\ndouble a = 1, beta = 2;", /rprocess, line 3: declares beta, which is the model's param/],
    ["X = 1;\nif (X) {\nX = 2;", /rprocess, line 2: \{ is never closed/],
    ["X = rnrom(0, 1);", /rprocess, line 1: .*rnrom/],
    ["beta = 2;", /rprocess, line 1: [^]*may read this value, but not change it/],
  ])("in %j names the component and the line, at once", (code, expected) => {
    expect(messageOf(() => base.with({ rprocess: onestep(C(code)) }))).toMatch(expected);
  });

  test("waits for its first use under compile: false", () => {
    const model = base.with({ rprocess: onestep(C("X = ;")), compile: false });
    expect(messageOf(() => model.rprocess())).toMatch(/rprocess, line 1/);
  });

  test("at run time comes with the time and the values that the snippet reads", () => {
    const rprocess = discreteTime(C("X = t < 2 ? X + 1 : rpois(beta - X);"));
    expect(messageOf(() => base.with({ rprocess }).rprocess({ nsim: 9 }))).toMatch(
      /rprocess at time 2: poisson's mean .* not -2\n.*states: X = 3\n.*parameters: beta = 1\n/,
    );
  });

  test("that leaves a result unset or NaN names it", () => {
    const at = { x: { X: 0 }, times: 1 };
    const model = base.with({
      skeleton: vectorfield(C("")),
      rmeasure: C("y = X / X;"),
      dmeasure: C("lik = rnorm(0, 1);"),
    });
    expect(messageOf(() => model.skeleton(at))).toMatch(/NaN for "X"[^]*may never set it/);
    expect(messageOf(() => model.rmeasure(at))).toMatch(/NaN for "y"/);
    expect(messageOf(() => model.dmeasure({ ...at, y: { y: 1 } }))).toMatch(/draws random numbers/);
    expect(messageOf(() => base.with({ measure: C("y = 1;") }))).toMatch(/cannot be C code/);
  });
});

test("Rprintf and warning reach the standard streams", () => {
  const [out, err] = [process.stdout, process.stderr].map((stream) =>
    vi.spyOn(stream, "write").mockReturnValue(true),
  );
  const rprocess = discreteTime(C('Rprintf("%g;", t); warning("odd at %g", t);'));
  bare({ params: { X_0: 1 }, rprocess }).rprocess();
  const [printed, warned] = [out, err].map((spy) => spy.mock.calls.map(([text]) => text).join(""));
  vi.restoreAllMocks();
  expect([printed, warned]).toEqual(["0;1;2;", "Warning: odd at 0\n"]);
});

test("hitched snippets bring their names and globals to a model", () => {
  const components = { rinit: C("X = twice((&a)[1]);"), step: C("X += 1;") };
  const { funs, lib } = hitch(components, {
    templates: { step: "rprocess" },
    statenames: ["X"],
    paramnames: ["a", "b"],
    globals: "static double twice(double x) { return 2 * x; }",
  });
  expect(lib.src).toContain("X += 1;");
  const model = bare({ params: { b: 4, a: 0 }, rinit: funs.rinit, rprocess: onestep(funs.step) });
  expect(model.rprocess({ times: 1 })).toEqual({ X: 9 });
});
