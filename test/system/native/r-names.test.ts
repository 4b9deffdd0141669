import { Csnippet, onestep } from "pomp-ts";
import { expect, test } from "vitest";
import { bare, messageOf } from "../../hitch/support";
import { expectClose, fixture } from "../../support/close";
import { expectFits } from "./distribution-suite";
import { variates } from "./variates.mjs";

const { calls, fits, periodicSplines } = fixture("native/r-names.json");

/** The states `Y0`, `Y1`, … after the code has run once, from zeros. */
function run(code, count = 1, options = {}) {
  const statenames = Array.from({ length: count }, (_, j) => `Y${j}`);
  const x = Object.fromEntries(statenames.map((name) => [name, 0]));
  const model = bare({ statenames, rprocess: onestep(Csnippet(code)), ...options });
  return Object.values(model.rprocess({ x, t0: 0, times: 1, seed: 1 }));
}

test("densities, tails and special functions match R", () => {
  const code = calls.map(([name, args], j) => `Y${j} = ${name}(${args});`).join("\n");
  // In a step, `dt` is its length.
  const globals = "static double (*const student)(double, double, int) = dt;";
  run(code.replaceAll(" dt(", " student("), calls.length, { globals }).forEach((value, j) => {
    const [name, args, expected] = calls[j];
    // R takes the log of a uniform's tail after rounding it.
    const agrees = value === expected || (name === "punif" && Math.abs(value - expected) < 1e-16);
    const error = agrees ? 0 : Math.abs(value / expected - 1);
    expect(error, `${name}(${args}) is ${value}, not ${expected}`).toBeLessThan(1e-9);
  });
});

test("draws under R's names and conventions fit R's distributions", () => {
  const standard = (sampler, like) => {
    const { args, margins } = fits.find((entry) => entry.sampler === like);
    const scale = {
      runif: (x) => (x + 1) / 4,
      rnorm: (x) => (x - 1) / 2,
      rexp: (x) => x / args[0],
    };
    return {
      sampler,
      args: [],
      margins: [{ ...margins[0], cuts: margins[0].cuts.map(scale[like]) }],
    };
  };
  const cases = [
    ...fits,
    standard("unif_rand", "runif"),
    standard("norm_rand", "rnorm"),
    standard("exp_rand", "rexp"),
  ];
  expectFits(cases, variates(cases, "draw", "C"));
});

test("B-splines match R pomp's", () => {
  const code = periodicSplines.map(
    ([x, degree, deriv], k) =>
      `periodic_bspline_basis_eval_deriv(${x}, 2, ${degree}, 5, ${deriv}, &Y${5 * k});`,
  );
  const expected = periodicSplines.flatMap((entry) => entry[3]);
  expectClose(run(code.join("\n"), expected.length), expected, 1e-12, 1e-13);

  // Cubic splines on whole knots are 1/6, 4/6 and 1/6 at a knot.
  const plain =
    "double knots[] = {-3, -2, -1, 0, 1, 2, 3, 4, 5}; bspline_basis_eval(1, knots, 3, 5, &Y0);";
  expectClose(run(plain, 5), [0, 1 / 6, 4 / 6, 1 / 6, 0], 1e-15);
});

test("the helpers for arrays, missing values and user data", () => {
  const code = `
    double shares[] = {1, 1, 2}, rates[] = {1, 3}, counts[] = {1, 0, 2};
    to_log_barycentric(&Y0, shares, 3);
    from_log_barycentric(&Y3, &Y0, 3);
    Y6 = dot_product(3, shares, get_userdata_double("weights")) + *get_userdata_int("count");
    Y7 = ISNA(NA_REAL) + 2 * R_FINITE(R_NegInf) + 4 * R_FINITE(1) + 8 * ISNAN(fmax2(R_NaN, 1));
    eeulermultinom(2, 10, rates, 0.5, &Y8);
    Y10 = dmultinom(3, &Y3, counts, 0);
    int drawn[3];
    rmultinom(1000000, &Y3, 3, drawn);
    Y11 = drawn[0] + drawn[1] + drawn[2];
    Y12 = fabs(drawn[2] - 5e5) < 2500;`;
  const leaving = 10 * (1 - Math.exp(-2));
  const logs = [0.25, 0.25, 0.5].map(Math.log);
  expectClose(
    run(code, 13, { userdata: { weights: [0.5, 2, 10], count: 100, label: "text" } }),
    [...logs, 0.25, 0.25, 0.5, 122.5, 13, leaving / 4, (3 * leaving) / 4, 3 / 16, 1e6, 1],
    1e-13,
  );
});

test.each([
  ["Y0 = rbinom(10, -0.1);", /binomial's prob must be a probability from 0 to 1, not -0.1/],
  ["Y0 = rbinom(1000000.5, 0.1);", /binomial's size .* not 1000000.5/],
  ["double r[] = {1, -2}; reulermultinom(2, 5, r, dt, r);", /rates\[1\] .* not -2/],
  ["Y0 = dpois(1.5, 2, 1);", /whole numbers, not of 1.5/],
  ["Y0 = rexp(-1);", /rexp cannot take the arguments -1/],
  ['Y0 = *get_userdata_double("absent");', /userdata has no .* "absent"/],
  ['err("gave up at %g", t + 0.5);', /rprocess at time 0: gave up at 0.5/],
])("%s is an error", (code, expected) => {
  expect(messageOf(() => run(code))).toMatch(expected);
});
