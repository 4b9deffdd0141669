import { describe, expect, it } from "vitest";
import { parmat, pomp } from "pomp-ts";
import { driftingWalk } from "../../support/models";
import { printed } from "../../support/printed";

const walk = driftingWalk();

describe("simulate", () => {
  it("has the exact mean and variance of a random walk", () => {
    const nsim = 4000;
    const last = [...walk.simulate({ nsim, seed: 1 })].map((sim) => sim.obs("y")[3]);
    const mean = last.reduce((a, b) => a + b) / nsim;
    const variance = last.reduce((sum, y) => sum + (y - mean) ** 2, 0) / (nsim - 1);
    const exact = 4 * 2 ** 2 + 0.5 ** 2;
    expect(Math.abs(mean - 4)).toBeLessThan(4 * Math.sqrt(exact / nsim));
    expect(Math.abs(variance - exact)).toBeLessThan(4 * exact * Math.sqrt(2 / nsim));
    expect(new Set(last).size).toBe(nsim);
  });

  it("gives the same bits on 1, 2 and 8 threads", () => {
    const [one, ...others] = [1, 2, 8].map((threads) =>
      walk
        .simulate({ nsim: 300, params: parmat(walk.coef(), { nrep: 8 }), seed: "a", threads })
        .toCsv(),
    );
    for (const other of others) expect(other === one).toBe(true);
  });

  it("records the seed that it drew", () => {
    const sim = walk.simulate();
    expect(walk.simulate({ seed: sim.seed }).obs()).toEqual(sim.obs());
    expect(sim.simulate().obs()).not.toEqual(sim.obs());
  });

  it("runs many sets of parameters, one set after another", () => {
    const sims = walk.simulate({
      params: [{ drift: 1 }, { drift: -2 }],
      nsim: 2,
      seed: 1,
      measure: null,
      rmeasure: ({ x }) => ({ y: x, z: 0 }),
    });
    expect([...sims].map((sim) => sim.coef("drift"))).toEqual([1, -2, 1, -2]);
    const still = sims.simulate({
      params: [
        { drift: 1, sigma: 0 },
        { drift: -2, sigma: 0 },
      ],
    });
    expect(
      still
        .toRows()
        .filter((row) => row.time === 4)
        .map((row) => row.x),
    ).toEqual([4, -8, 4, -8]);
    const exact = walk.withCoef({ sigma: 0 }).simulate({ params: [{ drift: 1 }, { drift: -2 }] });
    expect(exact.at(-1).states("x")).toEqual([-2, -4, -6, -8]);
    expect(exact.toRows().map((row) => row[".id"])).toEqual([0, 0, 0, 0, 1, 1, 1, 1]);
  });

  it("runs at new times", () => {
    const sim = walk.simulate({ times: [12, 20], t0: 10, params: { sigma: 0 } });
    expect([sim.time({ t0: true }), sim.states("x")]).toEqual([
      [10, 12, 20],
      [2, 10],
    ]);
  });

  it("re-runs a collection with its own nsim and a new seed", () => {
    const sims = walk.simulate({ nsim: 3, seed: 1 });
    expect(sims.simulate().length).toBe(3);
    expect(sims.simulate().seed).not.toBe(1);
    expect(sims.obs("y")).toEqual(walk.obs("y"));
  });

  it.each([
    [() => walk.simulate({ nsim: 1e10 }), /10,000,000,000 simulations would need about .* GB/],
    [() => walk.simulate({ nsim: 0 }), "nsim must be a whole number"],
    [() => walk.simulate({ nsims: 2 }), 'Did you mean "nsim"'],
    [() => walk.simulate({ threads: 0 }), "threads must be a whole number"],
    [() => walk.simulate({ params: [{ k: 1 }, {}] }), 'params[1] lacks "k"'],
    [() => walk.simulate({ nsim: 2 }).at(2), "from -2 to 1, not 2"],
    [() => pomp({ time: [1] }).simulate(), "nothing to simulate"],
  ])("refuses bad input: %#", (call, message) => {
    expect(call).toThrow(message);
  });
});

it("says once that the accessors of many simulations give the data", () => {
  const sims = walk.simulate({ nsim: 1, seed: 1 });
  expect(printed(() => [sims.model.obs(), sims.at(0).obs()]).stderr).toEqual([]);
  const { result, stderr } = printed(() => [sims.obs(), sims.states()]);
  expect(result).toEqual([walk.obs(), {}]);
  expect(stderr).toEqual([expect.stringContaining("Use .at(i).obs() for a simulation")]);
});

it("refuses more threads than memory would hold", () => {
  expect(() => walk.simulate({ threads: 1e6 })).toThrow("1,000,000 threads would need about");
});
