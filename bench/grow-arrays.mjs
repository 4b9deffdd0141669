// Costs in this process of a model with a number of states: node bench/grow-arrays.mjs STATES BACKEND
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { discreteTime, dist, load, pomp } from "pomp-ts";
import { bestTimes } from "./timing.mjs";

const [states, backend] = process.argv.slice(2);
const size = Number(states);

const start = performance.now();
const sim = pomp({ time: Array.from({ length: 50 }, (_, i) => i + 1) }, { t0: 0 })
  .with({
    backend,
    params: { births: 20, survival: 0.8 },
    rinit: () => ({ N: Array(size).fill(100) }),
    rprocess: discreteTime(({ N, births, survival }, rng) => ({
      N: N.map((n) => rng.binomial(n, survival) + rng.poisson(births)),
    })),
    measure: ({ N }) => ({ mean: dist.normal(N.reduce((a, b) => a + b) / size, 5) }),
  })
  .simulate({ seed: 1, threads: 1 });
const first = performance.now() - start;

const folder = mkdtempSync(join(tmpdir(), "pomp-bench-"));
const path = join(folder, "simulation.pomp");
const seconds = bestTimes(
  [
    () => sim.simulate({ nsim: 100, seed: 1, threads: 1 }),
    () => sim.pfilter({ Np: 200, seed: 1, threads: 1 }),
    () => (sim.save(path), load(path)),
    () => sim.plot().toSvg(),
  ],
  3,
);
rmSync(folder, { recursive: true });
const [simulate, filter, save, draw] = seconds.map((it) => 1000 * it);
console.log(JSON.stringify({ first, simulate, filter, save, draw }));
