// What a second worker gains, and what one job costs the notebook, a worker and Redis.
import { Redis } from "ioredis";
import { cluster } from "pomp-ts";
import { startRedis, startWorker } from "../local-cluster.mjs";
import { fluModel } from "../models.mjs";
import { printTable } from "../table.mjs";

const [SECRET, LONG_JOBS, EMPTY_JOBS] = ["benchmark", 6, 5000];

const rows = (count) => Array.from({ length: count }, () => ({}));

async function seconds(body) {
  const start = performance.now();
  await body();
  return (performance.now() - start) / 1000;
}

async function redisSeconds(redis) {
  const figures = (await redis.info("cpu")).matchAll(/^used_cpu_(?:sys|user):(.*)$/gm);
  return [...figures].reduce((sum, [, value]) => sum + Number(value), 0);
}

const ownSeconds = () => Object.values(process.cpuUsage()).reduce((a, b) => a + b) / 1e6;

export default async function () {
  const server = await startRedis().catch((error) => {
    if (error.code !== "ENOENT") throw error;
  });
  if (!server) return console.log("\nThere is no redis-server, so the cluster is left out.");
  const worker = await startWorker(server.url, SECRET);
  const [flu, redis] = [fluModel(), new Redis(server.url)];
  const grid = await cluster(server.url, { secret: SECRET });
  const filters = (count, Np) =>
    seconds(() =>
      grid.sweep(flu, rows(count), (m, seed) => m.pfilter({ Np, seed }).logLik(), { seed: 1 }),
    );
  const empties = (count) => seconds(() => grid.sweep(flu, rows(count), () => 0));

  await empties(1000);
  const before = [ownSeconds(), await redisSeconds(redis)];
  const elapsed = await empties(EMPTY_JOBS);
  const [own, theirs] = [ownSeconds() - before[0], (await redisSeconds(redis)) - before[1]];

  await filters(2, 20_000);
  const Np = Math.round(50_000 / (await filters(1, 50_000)));
  let [one, two] = [Infinity, Infinity];
  for (let turn = 0; turn < 3; turn++) {
    one = Math.min(one, await filters(LONG_JOBS, Np));
    const second = await startWorker(server.url, SECRET);
    await filters(4, 20_000);
    two = Math.min(two, await filters(LONG_JOBS, Np));
    await second.stop();
  }

  printTable(`Cluster: ${LONG_JOBS} filters of about a second on one-thread workers, best of 3`, [
    { "1 worker, s": one, "2 workers, s": two, gain: one / two, target: 1.7 },
  ]);
  printTable(`Cluster: the cost of a job, from ${EMPTY_JOBS} empty ones on one worker`, [
    {
      "elapsed, ms": (1000 * elapsed) / EMPTY_JOBS,
      "notebook's CPU, ms": (1000 * own) / EMPTY_JOBS,
      "Redis's CPU, ms": (1000 * theirs) / EMPTY_JOBS,
    },
  ]);
  redis.disconnect();
  await grid.close();
  for (const child of [worker, server]) await child.stop();
}
