import { describe, expect, it, vi } from "vitest";
import { dist, pomp, vectorfield } from "pomp-ts";
import { expectClose } from "../../support/close";
import { at } from "./support";

vi.spyOn(process.stderr, "write").mockReturnValue(true);

const follow = (times, params, field, odeControl?) =>
  at(times, { t0: 0 }).trajectory({ params, skeleton: vectorfield(field), odeControl });

describe("an epidemic that dies out", () => {
  const y = [882, 58, 0, 0, 0, 0, 0, 0, 0, 0];
  const sir = pomp({ time: y.map((_, k) => 7 * (k + 1)), y }, { t0: 0 }).with({
    params: { b: 3, g: 1, S_0: 999, I_0: 1, C_0: 0 },
    accumvars: ["C"],
    skeleton: vectorfield(({ S, I, b, g }) => {
      const infections = (b * S * I) / 1000;
      return { S: -infections, I: infections - g * I, C: infections };
    }),
    measure: ({ C }) => ({ y: dist.poisson(C) }),
  });

  it.each([{}, { method: "radau" }, { atol: 1e-6 }, { atol: 1e-12 }])(
    "has a likelihood under %o",
    (odeControl) => {
      const path = sir.trajectory({ odeControl });
      expectClose(path.logLik(), -57.18365, 0, 1e-5);
      expect(path.warnings).toEqual([]);
    },
  );

  it("falls at the rate that its last susceptibles give, and can be matched", () => {
    const { S, C } = sir.trajectory().states();
    expectClose(Math.log(C[9] / C[8]) / 7, (3 * S[9]) / 1000 - 1, 1e-5);
    const fit = sir.trajMatch({ est: ["b", "g"] });
    // No trajectory can beat the one whose means are the counts themselves.
    const best = y.reduce((sum, count) => sum + dist.poisson(count).logDensity(count), 0);
    expectClose(fit.logLik(), best, 0, 1);
  });
});

describe("infections that recover from a deep trough", () => {
  const start = { S_0: 0.999, I_0: 0.001, mu: 0.02 };
  const field = ({ S, I, mu }) => ({ S: mu - 365 * S * I - mu * S, I: 365 * S * I - 73 * I });
  const byLogs = (mu) =>
    follow([100], { S_0: 0.999, L_0: Math.log(0.001), mu }, ({ S, L, mu }) => ({
      S: mu - 365 * S * Math.exp(L) - mu * S,
      L: 365 * S - 73,
    }));

  it.each(["auto", "radau"])("are followed by %s as their logarithm is", (method) => {
    const path = follow([100], start, field, { method });
    expectClose(path.states("S"), byLogs(0.02).states("S"), 1e-5);
    expectClose(path.states("S"), [0.19905], 0, 1e-5);
    expect(path.warnings).toEqual([]);
  });

  it("bring a warning where atol or the range of numbers loses them", () => {
    expect(follow([100], start, field, { atol: 1e-12 }).warnings.join()).toMatch(
      /"I" fell.*Leave atol out/,
    );
    const slow = { ...start, mu: 0.005 };
    expect(follow([100], slow, field).warnings.join()).toMatch(/"I" fell.*logarithm/);
    expect(follow([100], [start, slow], field).warnings.join()).toMatch(/^For params\[1\]/);
    expect(byLogs(0.005).warnings).toEqual([]);
  });
});

it("a system in tiny units keeps its digits", () => {
  const path = follow([20], { x_0: 1e-15, v_0: 0 }, ({ x, v }) => ({ x: v, v: -x }));
  expectClose(path.states("x"), [1e-15 * Math.cos(20)], 1e-4);
});

it("a state that is only rounding error does not stall the solver", () => {
  const control = { maxsteps: 5000 };
  const rest = follow([1000], { x_0: 0, v_0: 0 }, ({ x, v }) => ({ x: v, v: 1 - x - v }), control);
  expectClose([...rest.states("x"), ...rest.states("v")], [1, 0], 0, 1e-8);
  const field = ({ a, b }) => ({ a: -a * b, b: a * b, x: 1.3 - a - b });
  expectClose(
    follow([100], { a_0: 1, b_0: 0.3, x_0: 0 }, field, control).states("x"),
    [0],
    0,
    1e-10,
  );
  expect(rest.warnings).toEqual([]);
});
