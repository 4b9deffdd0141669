import { covariateTable, Csnippet as C, discreteTime, dist, onestep } from "pomp-ts";
import { describe, expect, test } from "vitest";
import { bare, messageOf } from "../../hitch/support";
import { expectClose } from "../../support/close";
import { printed } from "../../support/printed";

/** The states after one step, and the warnings. */
function stepped(code, options) {
  const model = bare({ times: [1], rprocess: onestep(C(code)), ...options });
  const { result } = printed(() => model.simulate({ seed: 1 }));
  const states = Object.entries(result.states()).map(([name, [value]]) => [name, value]);
  return { states: Object.fromEntries(states), warnings: result.warnings };
}

/** What the code leaves in `X`, followed by the warnings. */
function read(code, options) {
  const { states, warnings } = stepped(code, { statenames: ["X"], rinit: C("X = 0;"), ...options });
  return [states.X, ...warnings];
}

const numbered = (names) => Object.fromEntries(names.map((name, j) => [name, j + 1]));
const differs = (ours, theirs) =>
  expect.stringMatching(new RegExp(`is "${ours}", since.*R pomp it would be "${theirs}"`));

describe.each([
  "c11 c21 c12 c22",
  "c11 c12 c21 c22",
  "c_1_1 c_2_1 c_1_2 c_2_2",
  "c11 c21 c31 c12 c22 c32",
])("the matrix %s is read as it is given", (text) => {
  const names = text.split(" ");
  const code = `X = (&${names[0]})[1] * 10 + (&${names[0]})[2];`;

  test("among the parameters, whichever of them paramnames lists", () => {
    const params = { ...numbered(names), z: 99 };
    for (const paramnames of [null, names, [names[0], "z"]]) {
      expect(read(code, { params, paramnames })).toEqual([23]);
    }
  });

  test("among the covariates and the observables", () => {
    const columns = (n) => Object.fromEntries(names.map((it, j) => [it, Array(n).fill(j + 1)]));
    const covar = covariateTable({ time: [0, 9], ...columns(2) }, { times: "time" });
    expect(read(code, { covar })).toEqual([23]);
    const dmeasure = C(code.replace("X", "lik"));
    const model = bare({ data: columns(3), params: { X_0: 0 }, dmeasure });
    expect(model.dmeasure({ x: { X: 0 }, y: numbered(names), times: 1 })).toBe(23);
  });

  test("among the states, of which statenames lists the first", () => {
    const params = { X_0: 0, ...numbered(names.map((name) => `${name}_0`)) };
    expect(stepped(code, { params, statenames: [names[0], "X"] })).toEqual({
      states: { ...numbered(names), X: 23 },
      warnings: [],
    });
  });
});

describe("an order that R pomp would not have", () => {
  const options = { params: { b_a: 1, b_b: 2, z: 99 }, paramnames: ["b_a", "z"] };

  test.each([
    "X = (&b_a)[1];",
    "const double *b = &b_a; X = b[1];",
    "const double *b = &b_a; for (int i = 0; i < 2; i++) X = b[i];",
    "const double *b = &b_a; X = *++b;",
    "X = dot_product(2, &b_a, (double[]){0, 1});",
    "X = B(1);",
  ])("stays in %j, with a warning", (code) => {
    const globals = "#define B(i) (&b_a)[i]";
    expect(read(code, { ...options, globals })).toEqual([99, differs("z", "b_b")]);
  });

  test.each([
    "X = (&a)[1];",
    "const double *p = &a; for (int i = 0; i < K; i++) X = p[i];",
    "X = dot_product(K, (double[]){0, 1}, &a);",
  ])("goes unremarked beyond what %j reads", (code) => {
    const names = { params: numbered(["a", "b", "c", "d"]), paramnames: ["a", "b", "d"] };
    expect(read(code, { ...names, globals: "static int K = 2;" })).toEqual([2]);
  });

  test("is warned of in a transform, by a run that does not use it", () => {
    const partrans = { toEst: C("T_z = (&b_a)[1];"), fromEst: C("z = T_z;") };
    expect(read("X = 1;", { ...options, partrans })).toEqual([1, differs("z", "b_b")]);
  });

  test("stays for a series that is out of order, with a warning", () => {
    const mixed = numbered(["S1_0", "I1_0", "S2_0"]);
    expect(read("X = (&S1_0)[1];", { params: mixed })).toEqual([3, differs("S2_0", "I1_0")]);
    const counts = Array.from({ length: 21 }, (_, j) => `b${j + 1}`).sort();
    const sorted = Object.fromEntries(counts.map((name) => [name, Number(name.slice(1))]));
    expect(read("X = (&b19)[1];", { params: sorted })).toEqual([20, differs("b20", "b2")]);
    const covar = covariateTable(
      { time: [0, 9], s1: [1, 1], u: [2, 2], s2: [3, 3] },
      { times: "time" },
    );
    expect(read("X = (&s1)[1];", { covar })).toEqual([3, differs("s2", "u")]);
  });

  test("stays for rows that are addressed one by one, with a warning", () => {
    const params = numbered(["c11", "c21", "c12", "c22"]);
    expect(read("X = (&c11)[1] * 10 + (&c21)[1];", { params })).toEqual([
      34,
      differs("c12", "c21"),
      differs("c22", "c12"),
    ]);
  });

  test.each([
    ["parameters", { params: { A_0: 1, B_0: 2, X_0: 3 } }],
    ["rinit", { rinit: () => ({ A: 1, B: 2, X: 3 }) }],
  ])("stays for states that come from %s, with a warning", (_, start) => {
    expect(stepped("B = (&A)[1];", { statenames: ["A", "X", "B"], ...start })).toEqual({
      states: { A: 1, X: 3, B: 3 },
      warnings: [differs("X", "B")],
    });
  });
});

describe("a series of which paramnames lists the first", () => {
  const options = {
    params: numbered(["z", "S1_0", "S2_0", "I1_0", "I2_0"]),
    paramnames: ["S1_0", "z"],
  };

  test("leads on to whatever follows it in params", () => {
    expect(read("X = (&S1_0)[1] * 10 + (&S1_0)[3];", options)).toEqual([35]);
  });

  test("can be walked from one address to another", () => {
    const code = "for (const double *p = &S1_0; p <= &S2_0; p++) X += *p;";
    expect(read(code, options)).toEqual([5]);
    expect(read(code, { params: { S2_0: 3, z: 1, S1_0: 2 } })[0]).toBe(5);
  });

  test("can be written by the transforms and the prior", () => {
    const model = bare({
      ...options,
      partrans: {
        toEst: C("for (int j = 0; j < 3; j++) (&T_S1_0)[j] = -(&S1_0)[j]; T_z = -z; return;"),
        fromEst: C("for (int j = 0; j < 3; j++) (&S1_0)[j] = -(&T_S1_0)[j]; z = -T_z;"),
      },
      rprior: C("(&S1_0)[1] = 7; I1_0 = S2_0 + 1;"),
    });
    const scaled = model.coef({ transform: true });
    expect(scaled).toEqual({ z: -1, S1_0: -2, S2_0: -3, I1_0: -4, I2_0: 5 });
    expect(model.withCoef(scaled, { transform: true }).coef()).toEqual(options.params);
    expect(model.rprior({ seed: 1 })).toEqual({ ...options.params, S2_0: 7, I1_0: 8 });
  });
});

test("an index past the last name is warned of", () => {
  const [, warning] = read("if (t < 0) X = (&b1)[2];", { params: { b1: 1, b2: 2 } });
  expect(warning).toMatch(/as far as element \[2\], but the last is \[1\], "b2"/);
});

describe("a series of which statenames lists the first", () => {
  const statenames = ["X", "N1"];
  const params = { X_0: 0, N1_0: 1, N2_0: 2, M1_0: 5, M2_0: 6, Y_0: 7 };

  test("gains states from the parameters, only if its address is taken", () => {
    expect(stepped("X = (&N1)[1];", { params, statenames: ["M1", ...statenames] })).toEqual({
      states: { M1: 5, X: 2, N1: 1, N2: 2 },
      warnings: [],
    });
    expect(stepped("X = N1;", { params, statenames }).states).toEqual({ X: 1, N1: 1 });
  });

  test("has the states that rinit returns, only if its address is taken", () => {
    const rinit = () => ({ N1: 1, N2: 2, X: 0 });
    const { states, warnings } = stepped("X = (&N1)[1];", { rinit, statenames });
    expect([Object.keys(states), states.X, warnings]).toEqual([["N1", "N2", "X"], 2, []]);
    expect(messageOf(() => stepped("X = N1;", { rinit, statenames }))).toMatch(/"N2"/);
  });

  test("gives a delay's exact likelihood, on any number of threads", () => {
    // Each count is a thinning of the one three steps before, so the three chains are independent.
    const [start, keep, seen, y] = [[6, 9, 12], 0.7, 0.5, [4, 3, 2]];
    const model = bare({
      data: { y },
      params: { "p.keep": keep, seen },
      userdata: { start },
      statenames: ["A1", "last"],
      rinit: ({ start }) => ({
        ...Object.fromEntries(start.map((n, j) => [`A${j + 1}`, n])),
        last: 0,
      }),
      rprocess: discreteTime(
        C(`last = rbinom((&A1)[2], p_keep);
           memmove(&A1 + 1, &A1, 2 * sizeof(double));
           A1 = last;`),
      ),
      dmeasure: C("lik = dbinom(y, A1, seen, give_log);"),
    });
    const terms = y.map((n, k) => dist.binomial(start[2 - k], keep * seen).logDensity(n));
    const [one, many] = [1, 2].map((threads) => model.pfilter({ Np: 10_000, seed: 1, threads }));
    // A weight is at most 1 with a mean of p, so its relative variance is below 1 / p - 1.
    const error = Math.sqrt(terms.reduce((sum, term) => sum + Math.expm1(-term), 0) / 10_000);
    expectClose(one.logLik(), terms[0] + terms[1] + terms[2], 0, 4 * error);
    expect(many.logLik()).toBe(one.logLik());
  });
});

describe("a name that its list leaves out", () => {
  const options = { params: { a: 1, b: 2, beta: 3, c: 4 }, paramnames: ["a"] };

  test.each([
    ["double b = 5; X = a + b;", 6],
    ["int i = 1, b = 5; X = i + b;", 6],
    ["double b[] = {5, 6}; X = *(&b[0] + 1);", 6],
    ["X = a + b;", 3],
    ["{ double b = 5; X = b; } X += b;", 7],
    ["for (int b = 0; b < 4; b++) X += b;", 6],
    ["X = fmax((double) a, b) + (&b)[2];", 6],
    ["X = round(1 / beta(2, 2));", 6],
  ])("is free in %j", (code, expected) => {
    expect(read(code, options)).toEqual([expected]);
  });

  test("may be a state or an observable", () => {
    const names = { params: { N1_0: 1, N2_0: 2 }, statenames: ["N1"] };
    expect(stepped("double N2 = 5; (&N1)[1] += N2;", names).states).toEqual({ N1: 1, N2: 7 });
    const dmeasure = C("double z = -2; lik = y * z;");
    const model = bare({ ...names, data: { y: [1, 1, 1], z: [0, 0, 0] }, obsnames: "y", dmeasure });
    expect(model.dmeasure({ x: { N1: 0 }, y: { y: 1, z: 0 }, times: 1 })).toBe(-2);
  });

  test("unlike one that is listed", () => {
    expect(messageOf(() => read("double a = 5;", options))).toMatch(/declares a, which is/);
  });
});
