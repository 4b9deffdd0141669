import { describe, expect, it } from "vitest";
import { vectorfield } from "pomp-ts";
import { expectClose } from "../../support/close";
import { at, reference } from "./support";

const solve = (times, params, field, odeControl, t0 = 0) =>
  at(times, { t0 })
    .trajectory({ params, skeleton: vectorfield(field), odeControl })
    .states();

const robertson = ({ a, b, c }) => ({
  a: -0.04 * a + 1e4 * b * c,
  b: 0.04 * a - 1e4 * b * c - 3e7 * b * b,
  c: 3e7 * b * b,
});

describe("the solver of vector fields", () => {
  it.each(["auto", "ode45", "radau"])("%s follows an oscillator to its tolerance", (method) => {
    for (const rtol of [1e-5, 1e-10]) {
      const { x } = solve([3, 10], { x_0: 1, v_0: 0 }, ({ x, v }) => ({ x: v, v: -x }), {
        method,
        rtol,
      });
      expectClose(x, [Math.cos(3), Math.cos(10)], 10 * rtol);
    }
  });

  it.each([1e3, 1e6, 1e12])(
    "follows a slow solution that attracts at rate %d, in few steps",
    (k) => {
      const field = ({ x, k, t }) => ({ x: -k * (x - Math.cos(t)) - Math.sin(t) });
      expectClose(
        solve([1, 10], { x_0: 2, k }, field, { maxsteps: 1000 }).x,
        [1, 10].map(Math.cos),
        1e-7,
      );
    },
  );

  it("notices stiffness at a tight tolerance, where steps stay short of instability", () => {
    const field = ({ x, t }) => ({ x: -1e4 * (x - Math.cos(t)) - Math.sin(t) });
    expectClose(
      solve([1], { x_0: 1 }, field, { rtol: 1e-12, maxsteps: 2000 }).x,
      [Math.cos(1)],
      1e-11,
    );
  });

  it.each(["auto", "radau"])("%s matches deSolve on Robertson's reactions", (method) => {
    const times = Array.from({ length: 9 }, (_, k) => 0.4 * 10 ** k);
    const control = { method, rtol: 1e-10, atol: 1e-20, maxsteps: 3000 };
    const states = solve(times, { a_0: 1, b_0: 0, c_0: 0 }, robertson, control);
    for (const name of "abc") expectClose(states[name], reference.robertson[name], 1e-8);
  });

  it("matches deSolve on van der Pol's oscillator, which is stiff only at times", () => {
    const field = ({ x, v }) => ({ x: v, v: 1000 * (1 - x * x) * v - x });
    const { x, v } = solve([500, 1000, 2000], { x_0: 2, v_0: 0 }, field, { maxsteps: 5000 });
    expectClose([...x, ...v], [...reference.vanDerPol.x, ...reference.vanDerPol.v], 1e-6);
  });

  it("crosses a jump that the field makes by itself, late in time and from a state of 0", () => {
    const field = ({ t }) => ({ x: t < 2020.3 ? 0 : 1e6, y: t <= 2020 ? 0 : 1 });
    const { x, y } = solve([2021], { x_0: 0, y_0: 0 }, field, {}, 2020);
    expectClose([x[0], y[0]], [7e5, 1], 1e-7);
  });

  it("shortens a trial step that leaves the field's domain", () => {
    const field = ({ x }) => ({ x: -(x ** 0.99) });
    expectClose(solve([20], { x_0: 1 }, field, { hini: 20, atol: 1e-20 }).x, [0.8 ** 100], 1e-6);
  });

  it("sees a brief pulse in time when hmax is given", () => {
    const field = ({ t }) => ({ x: Math.exp(-(((t - 61) / 0.05) ** 2)) });
    expectClose(
      solve([100], { x_0: 0 }, field, { hmax: 0.1 }).x,
      [0.05 * Math.sqrt(Math.PI)],
      1e-7,
    );
  });

  it("says where and why it gives up", () => {
    const pole = /cannot be followed past time (1|0\.9999).*states reached: x = /s;
    expect(() => solve([2], { x_0: 1 }, ({ x }) => ({ x: x * x }))).toThrow(pole);
    expect(() => solve([2], { x_0: 1 }, ({ t }) => ({ x: 1 / (1 - t) }))).toThrow(
      /cannot be followed|steps from/,
    );
    const chatter = ({ x }) => ({ x: x > 0 ? -1 : 1 });
    expect(() => solve([2], { x_0: 1 }, chatter, { maxsteps: 500 })).toThrow(
      /500 steps from time 0.*threshold/s,
    );
    const explicit = { method: "ode45", maxsteps: 500 };
    expect(() => solve([40], { a_0: 1, b_0: 0, c_0: 0 }, robertson, explicit)).toThrow(
      "may be stiff",
    );
  });
});
