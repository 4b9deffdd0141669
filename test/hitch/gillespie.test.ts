import { covariateTable, gillespie } from "pomp-ts";
import { afterEach, expect, test, vi } from "vitest";
import { bare, messageOf } from "./support";

vi.spyOn(process.stderr, "write").mockReturnValue(true);
afterEach(() => vi.unstubAllEnvs());

const birthDeath = (params, as = (fn) => fn) =>
  bare({
    params: { N_0: 1, ...params },
    rprocess: gillespie([
      { rate: as(({ N, birth }) => birth * N), change: { N: 1 } },
      { rate: as(({ N, death }) => death * N), change: { N: -1 } },
    ]),
  });

test("a linear birth-death process has Kendall's (1948) distribution", () => {
  const [birth, death, t, nsim] = [1, 0.6, 1.5, 40_000];
  const growth = Math.exp((birth - death) * t);
  const ratio = (growth - 1) / (birth * growth - death);
  const [extinct, eta] = [death * ratio, birth * ratio];
  const exact = Array.from({ length: 12 }, (_, n) =>
    n === 0 ? extinct : (1 - extinct) * (1 - eta) * eta ** (n - 1),
  );
  exact.push(1 - exact.reduce((a, b) => a + b));
  const seen = exact.map(() => 0);
  const paths = birthDeath({ birth, death }).rprocess({ times: [0.4, t], nsim, seed: 1 });
  for (const { N } of paths[1]) seen[Math.min(N, 12)]++;
  const chiSquare = exact.reduce((sum, p, n) => sum + (seen[n] - nsim * p) ** 2 / (nsim * p), 0);
  expect(chiSquare).toBeLessThan(32.9); // the 99.9% point with 12 degrees of freedom
});

test("generated rates give the bits of rates called as written", () => {
  const params = { birth: 1, death: 0.6 };
  const run = (model) => model.rprocess({ nsim: 50, seed: 2 });
  expect(run(birthDeath(params))).toEqual(run(birthDeath(params, (fn) => fn.bind(null))));
});

test("a rate that follows a covariate is refreshed every hmax, even from zero", () => {
  const arrivals = (hmax) =>
    bare({
      params: { N_0: 0 },
      covar: covariateTable({ time: [0, 3], w: [0, 6] }, { times: "time" }),
      rprocess: gillespie([{ rate: ({ w }) => w, change: { N: 1 } }], { hmax }),
    }).rprocess({ times: 2, nsim: 2000, seed: 3 });
  const mean = arrivals(0.005).reduce((sum, { N }) => sum + N / 2000, 0);
  // Poisson with mean 4; holding the rate for 0.005 loses at most 0.01 of that.
  expect(Math.abs(mean - 4)).toBeLessThan(0.01 + 4 * Math.sqrt(4 / 2000));
  expect(messageOf(() => arrivals(1e-12))).toMatch(/steps[^]*hmax/);
});

test("an exploding model is refused with an estimate, and a busy one that dies down is not", () => {
  vi.stubEnv("POMP_MAX_EVENTS", "200000");
  const exploding = birthDeath({ N_0: 10, birth: 1, death: 0 });
  expect(messageOf(() => exploding.rprocess({ times: 100 }))).toMatch(
    /about [\d,]+ events or more[^]*N = \d+[^]*POMP_MAX_EVENTS/,
  );
  const dying = birthDeath({ N_0: 100_000, birth: 0, death: 1 });
  expect(dying.rprocess({ times: 1000 })).toEqual({ N: 0 });
});
