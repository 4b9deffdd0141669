import { expect, test } from "vitest";
import { startRedis } from "../../../bench/local-cluster.mjs";
import { drifts, eventually, stall, testbed, watchStderr } from "../../support/cluster";
import { driftingWalk } from "../../support/models";
import { scratchFolders } from "../../support/notebooks";

const scratch = scratchFolders();
const walk = driftingWalk();
const simulated = (milliseconds) => (m, seed) => (
  stall(milliseconds),
  m.simulate({ seed }).obs("y")
);
const expected = (rows) => walk.sweep(drifts(rows), simulated(0), { seed: 1, threads: 1 });
const sweep = (grid, rows, milliseconds) =>
  grid.sweep(walk, drifts(rows), simulated(milliseconds), { seed: 1 });
const deliveries = (commands) =>
  commands.filter(([name, key]) => /xadd/i.test(name) && /results$/.test(key));

test.each([
  ["is killed", "SIGKILL", "2"],
  // The lease outlasts the test, so only handing the job back can pass it.
  ["is told to stop", "SIGTERM", "3000"],
])("the job of a worker that %s is redone elsewhere", async (_, signal, lease) => {
  const bed = await testbed();
  const doomed = await bed.worker({ args: ["--lease", lease] });
  const result = sweep(await bed.grid(), 1, 1000);
  await eventually(async () => expect(await bed.active()).toBe(1));
  expect(await doomed.stop(signal)).toBe(signal === "SIGTERM" ? 0 : signal);
  expect(await bed.answers()).toBe(0);
  await bed.worker({ args: ["--lease", "2"] });
  expect(await result).toEqual(expected(1));
});

test("a job that computes for several leases is not taken for dead", async () => {
  const bed = await testbed();
  await Promise.all([0, 1].map(() => bed.worker({ args: ["--lease", "2"] })));
  const commands = await bed.record();
  expect(await sweep(await bed.grid(), 1, 6000)).toEqual(expected(1));
  expect(commands.filter(([name, , field]) => name === "hget" && /^work/.test(field))).toHaveLength(
    1,
  );
});

test.each([
  ["on", () => ["--appendonly", "yes", "--appendfsync", "always", "--dir", scratch()]],
  ["off", () => []],
])("a call outlives a restart of Redis, with persistence %s", async (persistence, argsOf) => {
  const args = argsOf();
  const bed = await testbed({ args });
  await bed.worker({ args: ["--lease", "2"] });
  const result = sweep(await bed.grid(), 8, 150);
  await eventually(async () => expect(await bed.answers()).toBeGreaterThanOrEqual(2));
  await bed.server.stop("SIGKILL");
  bed.own(await startRedis({ port: bed.server.port, args }));
  if (persistence === "on") expect(await bed.answers()).toBeGreaterThanOrEqual(2);
  expect(await result).toEqual(expected(8));
});

test("a client and a worker whose connections are cut reconnect, and lose no answer", async () => {
  const bed = await testbed();
  await bed.worker({ args: ["--lease", "2"] });
  const result = sweep(await bed.grid(), 10, 100);
  for (const answers of [1, 3]) {
    await eventually(async () => expect(await bed.answers()).toBeGreaterThanOrEqual(answers));
    await bed.redis.client("KILL", "TYPE", "pubsub");
    expect(await bed.redis.client("KILL", "TYPE", "normal")).toBeGreaterThanOrEqual(3);
  }
  expect(await result).toEqual(expected(10));
});

test("an AbortSignal cancels the rest, and the same call takes up what was finished", async () => {
  const bed = await testbed();
  await bed.worker();
  const grid = await bed.grid();
  await sweep(grid, 1, 0);
  const controller = new AbortController();
  // The third row never ends the first time, so only stopping its thread frees the worker.
  const until = Date.now() + 3000;
  const fn = (m) => (stall(m.coef("drift") === 2 && Date.now() < until ? 1e9 : 0), Date.now());
  const call = (signal) => grid.sweep(walk, drifts(5), fn, { signal });
  const aborted = call(controller.signal).catch((error) => error);
  await eventually(async () => expect([await bed.answers(), await bed.active()]).toEqual([2, 1]));
  controller.abort();
  expect((await aborted).message).toMatch(/^sweep: the call was aborted/);
  await eventually(async () => expect([await bed.waiting(), await bed.active()]).toEqual([0, 0]));
  await expect(call(controller.signal)).rejects.toThrow(/aborted/);

  await eventually(() => expect(Date.now()).toBeGreaterThan(until));
  const commands = await bed.record();
  expect((await call()).map((time) => time < until)).toEqual([true, true, false, false, false]);
  await eventually(() => expect(deliveries(commands)).toHaveLength(3));
});

test("with no worker or no Redis, a call says so within seconds", async () => {
  const stderr = watchStderr();
  const bed = await testbed();
  const [grid, brief] = [await bed.grid(), await bed.grid({ wait: 3 })];
  const patient = sweep(await bed.grid({ wait: Infinity }), 2, 0).catch((error) => error);
  await expect(sweep(grid, 1, 0)).rejects.toThrow(
    /no worker at redis:.*\nStart one with "pomp-ts worker/,
  );
  await eventually(() => expect(stderr()).toMatch(/Waiting, because no worker/));
  const worker = await bed.worker({ args: ["--idle", "1"] });
  expect(await patient).toEqual(expected(2));
  expect(await worker.ended).toBe(0);

  await bed.server.stop("SIGKILL");
  await expect(bed.grid()).rejects.toThrow(/^cluster: cannot use Redis at .*ECONNREFUSED/);
  await expect(bed.worker()).rejects.toThrow(/cannot use Redis at .*ECONNREFUSED/);
  await expect(sweep(brief, 1, 0)).rejects.toThrow(/Redis at .* does not answer/);
});
