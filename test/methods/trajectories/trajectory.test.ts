import { describe, expect, it } from "vitest";
import { covariateTable, dist, map, vectorfield } from "pomp-ts";
import { expectClose } from "../../support/close";
import { at, fluOde, reference, tight } from "./support";

function expectStates(path, expected, relative) {
  for (const name of Object.keys(expected))
    expectClose(path.states(name), expected[name], relative);
}

/** At the repeated third time R pomp's accumulator is 0, and ours keeps its count. */
const keepingCount = (states) => ({ ...states, C: states.C.with(2, states.C[1]) });

const decay = at([1, 2], {
  skeleton: vectorfield(({ X, k }) => ({ X: -k * X })),
  params: { k: 1, X_0: 1 },
});

describe("trajectory", () => {
  it("matches R pomp on a map with an accumulator, a covariate and a repeated time", () => {
    const path = at([1, 2, 2, 4, 4.5, 7, 12]).trajectory({
      params: { r: 9, N_0: 2, C_0: 5 },
      accumvars: "C",
      covar: covariateTable({ time: [0, 5, 12], z: [0, 1, 0.5] }),
      skeleton: map(
        ({ N, C, r, z, t }) => ({ N: r * N * Math.exp(-N + z * Math.sin(t)), C: C + N }),
        { deltaT: 0.5 },
      ),
    });
    expectStates(path, keepingCount(reference.map), 1e-10);
  });

  it("carries the remainder of a map's step forward, as discreteTime does", () => {
    const skeleton = map(({ n }) => ({ n: n + 1 }));
    expect(
      at([0.5, 1.5, 2, 4.2])
        .trajectory({ skeleton, params: { n_0: 0 } })
        .states("n"),
    ).toEqual([0, 1, 2, 4]);
  });

  it("matches R pomp on a seasonal epidemic, at tight and at default tolerances", () => {
    const weeks = Array.from({ length: 111 }, (_, week) => week / 52);
    const model = at(weeks.slice(1, 105)).with({
      params: { S_0: 65000, I_0: 1000, C_0: 0 },
      accumvars: "C",
      covar: covariateTable(
        { season: weeks.map((t) => Math.cos(2 * Math.PI * t)) },
        { times: weeks },
      ),
      skeleton: vectorfield(({ S, I, season }) => {
        const force = (400 * (1 + 0.2 * season) * (I + 2)) / 1e6;
        return { S: 2e4 - (force + 0.02) * S, I: force * S - 26.02 * I, C: 26 * I };
      }),
    });
    expectStates(model.trajectory({ odeControl: tight }), reference.seasonal, 1e-8);
    expectStates(model.trajectory(), reference.seasonal, 1e-7);
    expectStates(model.trajectory({ odeControl: { method: "radau" } }), reference.seasonal, 1e-7);
  });

  it("matches R pomp across jumps in a covariate", () => {
    const path = fluOde().trajectory({
      covar: covariateTable(
        { time: [0, 8.4, 15, 40], open: [1, 0.3, 0.9, 0.9] },
        { order: "constant" },
      ),
      skeleton: vectorfield(({ S, I, R0, gamma, N, open }) => {
        const infections = (open * R0 * gamma * S * I) / N;
        return { S: -infections, I: infections - gamma * I, C: infections };
      }),
      odeControl: tight,
    });
    expectStates(path, reference.closure, 1e-8);
  });

  it.each(["ode45", "radau"])("%s integrates a brief pulse in a covariate exactly", (method) => {
    const pulses = [
      covariateTable(
        { time: [0, 50, 50.001, 100, 200], z: [0, 1000, 0, 1, 5] },
        { order: "constant" },
      ),
      covariateTable({
        time: [0, 50, 50, 50.001, 50.001, 100, 100, 200],
        z: [0, 0, 2000, 0, 0, 0, 1, 1],
      }),
    ];
    for (const covar of pulses) {
      const skeleton = vectorfield(({ z }) => ({ C: z }));
      const options = {
        covar,
        skeleton,
        params: { C_0: 0 },
        accumvars: "C",
        odeControl: { method, maxsteps: 10 },
      };
      expectClose(at([100, 200]).trajectory(options).states("C"), [1, 100], 1e-10);
    }
  });

  it("lets a field read an accumulator's running total, as R pomp does", () => {
    const options = {
      skeleton: vectorfield(({ C }) => ({ C: 1 + 0.1 * C })),
      params: { C_0: 5 },
      accumvars: "C",
    };
    expectStates(
      at([1, 2, 2, 4]).trajectory(options),
      keepingCount(reference.readsAccumulator),
      1e-8,
    );
  });

  it("accumulates over a long first interval, and warns of it", () => {
    const options = { skeleton: vectorfield(() => ({ C: 1 })), params: { C_0: 0 }, accumvars: "C" };
    const path = at([1, 2, 4]).trajectory({ ...options, t0: -10 });
    expectClose(path.states("C"), [11, 1, 2], 1e-14);
    expect(path.warnings.join()).toContain("far longer than the rest");
  });

  it("scores the data, and keeps its states when it cannot", () => {
    const path = fluOde().trajectory();
    const means = path.states("C").map((C) => 0.5 * C + 0.1);
    expect(path.fitted("cases")).toEqual(means);
    expect(path.condLogLik()).toEqual(
      path.obs("cases").map((y, k) => dist.poisson(means[k]).logDensity(y)),
    );
    const unscored = fluOde().trajectory({ params: { rho: -1 } });
    expect([unscored.states(), unscored.summary().logLik]).toEqual([path.states(), NaN]);
    expect(() => unscored.logLik()).toThrow(/logLik: measure at time 1.*rho = -1/s);
    expect(() => decay.trajectory().logLik()).toThrow("no data");
  });

  it("warns when other times change what an accumulator counts beside the data", () => {
    const warningsAt = (times) => fluOde().trajectory({ times }).warnings.join();
    expect(warningsAt([0.5, 1, 1.5, 2])).toContain('"C" covers other intervals than the data do');
    expect(warningsAt(Array.from({ length: 40 }, (_, k) => k + 1))).toBe("");
  });

  it("follows many sets of parameters", () => {
    const many = fluOde().trajectory({ params: [{ R0: 1 }, { R0: 3 }, { rho: 0.2 }] });
    expect(many.at(-2).toRows()).toEqual(
      fluOde()
        .trajectory({ params: { R0: 3 } })
        .toRows(),
    );
    expect([...many.trajectory()].map((path) => path.coef("R0"))).toEqual([1, 3, 2]);
    expect(() => decay.trajectory({ params: [{}, { k: -1e4 }] })).toThrow("for params[1]");
  });

  it("says when rinit is random, and repeats with a seed", () => {
    const random = decay.with({ rinit: (_, rng) => ({ X: rng.uniform() }) });
    const path = random.trajectory();
    expect(path.warnings.join()).toContain("rinit is random");
    expect(random.trajectory({ seed: path.seed }).states()).toEqual(path.states());
    expect(decay.trajectory().warnings).toEqual([]);
  });

  it.each([
    [{ skeleton: null }, "the model has no skeleton"],
    [{ params: { Y_0: 1 } }, 'does not return the state "Y"'],
    [{ accumvars: "Z" }, '"Z"'],
    [{ odeControl: { rtoll: 1 } }, 'Did you mean "rtol"'],
    [{ odeControl: { rtol: 0 } }, /rtol must be.*in odeControl/s],
    [
      { skeleton: vectorfield(({ X }) => ({ X: Math.log(-X) })) },
      'skeleton at time 0: returned NaN for "X"',
    ],
    [{ skeleton: map(({ X }) => ({ X: 1e200 * X })) }, '"X" is Infinity at time 2'],
    [{ skeleton: map(({ X }) => ({ X }), { deltaT: 1e-12 }) }, "2.0e+12 steps"],
  ])("explains bad input %#", (options, message) => {
    expect(() => decay.trajectory(options)).toThrow(message);
  });
});
