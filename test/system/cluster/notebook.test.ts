import { expect, onTestFinished, test } from "vitest";
import { launch } from "../../../bench/local-cluster.mjs";
import { Signer } from "#lib/parallel/cluster/signer";
import { SECRET, eventually, stall, testbed } from "../../support/cluster";
import { startKernel } from "../../support/kernel";
import { ROOT } from "../../support/notebooks";

/** A process that makes one call, and prints what `call` gives as JSON. */
function script(bed, call) {
  const code = `
    const P = require(${JSON.stringify(ROOT)});
    const { dist } = P;
    ${stall}
    const model = P.pomp({ time: [1], y: [2] }, { t0: 0 }).with({
      params: { mu: 0 },
      measure: ({ mu }) => ({ y: dist.normal(mu, 1) }),
      prior: { mu: dist.normal(0, 1) },
    });
    P.cluster("${bed.server.url}").then(async (grid) => {
      console.log("connected");
      console.log(JSON.stringify(await (${call})(grid)));
      await grid.close();
    });`;
  return launch(process.execPath, ["-e", code], /connected/, { POMP_CLUSTER_SECRET: SECRET }).then(
    bed.own,
  );
}

async function printed(child) {
  expect(await child.ended, child.output()).toBe(0);
  return JSON.parse(child.output().trim().split("\n").at(-1));
}

async function storedSeed({ redis }) {
  const [call] = await redis.keys("pomp-ts:call:*-0");
  return new Signer(SECRET).open(`${call} seed`, await redis.hget(call, "seed"));
}

test("a sweep with no seed goes on when its notebook dies, and the same call collects it", async () => {
  const bed = await testbed();
  const worker = await bed.worker();
  const call = `async (grid) => {
    const design = [0, 1, 2, 3, 4, 5].map((mu) => ({ mu }));
    const values = await grid.sweep(model, design, (m, seed) => (stall(200), seed));
    return [values.seed, values, model.sweep(design, (m, seed) => seed, { seed: values.seed, threads: 1 })];
  }`;
  const first = await script(bed, call);
  await eventually(async () => expect(await bed.answers()).toBeGreaterThan(0));
  await first.stop("SIGKILL");
  await eventually(async () => expect(await bed.answers()).toBe(6));
  await worker.stop();
  const seed = await storedSeed(bed);
  const [its, there, here] = await printed(await script(bed, call));
  expect([its, there]).toEqual([seed, here]);
  expect(await bed.leftovers()).toEqual([]);
});

test.each([
  ["from their slices", "stall(1)", 3500, false],
  ["from a checkpoint that replaced their slices", "0", 300_000, true],
])("chains with no seed are taken up %s", async (_, pause, Nabc, compacted) => {
  const bed = await testbed();
  await bed.worker();
  const call = `async (grid) => {
    const options = { Nabc: ${Nabc}, scale: 1, epsilon: 0.5, proposal: P.mvnDiagRw({ mu: 1 }), starts: { mu: 1 } };
    const fit = await grid.abc(model, { ...options, probes: { y: ({ y }) => (${pause}, y[0]) } });
    const local = model.abc({ ...options, probes: { y: ({ y }) => y[0] }, seed: fit.seed });
    return [fit.seed, require("node:util").isDeepStrictEqual(fit.traces(), local.traces())];
  }`;
  const commands = await bed.record();
  const delivered = () =>
    commands
      .filter(([name, key]) => name === "XADD" && /results$/.test(key))
      .map((words) => words[3]);
  const first = await script(bed, call);
  await eventually(() =>
    expect(compacted ? commands.filter(([name]) => name === "XDEL") : delivered()).not.toEqual([]),
  );
  await first.stop("SIGKILL");
  const seed = await storedSeed(bed);
  expect(await printed(await script(bed, call))).toEqual([seed, true]);
  expect(delivered().length).toBeGreaterThan(2);
  expect(delivered().lastIndexOf(delivered()[0]), "the first slice ran once").toBe(0);
});

test("Ctrl-C cancels a script's jobs, and still ends the script", async () => {
  const bed = await testbed();
  await bed.worker();
  const child = await script(
    bed,
    "(grid) => grid.sweep(model, [{}, {}], () => stall(1e9)).catch(() => 0)",
  );
  await eventually(async () => expect(await bed.active()).toBe(1));
  expect(await child.stop("SIGINT")).toBe("SIGINT");
  await eventually(async () => expect([await bed.waiting(), await bed.active()]).toEqual([0, 0]));
});

test("in a kernel, a call shows progress, and an interrupt cancels it", async () => {
  const bed = await testbed();
  const [kernel] = await Promise.all([startKernel(), bed.worker()]);
  onTestFinished(() => kernel.stop());
  await kernel.run(`
    import { cluster, dist, pomp, probeMean } from "pomp-ts";
    const model = pomp({ time: [1], y: [2] }, { t0: 0 }).with({
      params: { mu: 0 },
      measure: ({ mu }) => ({ y: dist.normal(mu, 1) }),
      prior: { mu: dist.normal(0, 1) },
    });
    function stall(ms: number) { for (const end = Date.now() + ms; Date.now() < end; ); }
    const grid = await cluster("${bed.server.url}", { secret: "${SECRET}" });`);

  const cell = kernel.attempt("await grid.sweep(model, [{}, {}], () => stall(1e9));");
  await eventually(async () => expect(await bed.active()).toBe(1));
  kernel.interrupt();
  expect((await cell).ok).toBe(false);
  await eventually(async () => expect([await bed.waiting(), await bed.active()]).toEqual([0, 0]));

  const { stdout, displays, updates } = await kernel.run(`
    const sims = await grid.sweep(model, [{ mu: 1 }, { mu: 2 }, { mu: 3 }], (m, seed) => (stall(600), m.simulate({ seed })));
    const fit = await grid.abc(sims.successes[0], { probes: probeMean("y"), Nabc: 2000, seed: 1 });
    console.log(sims.successes.map((sim) => sim.coef("mu")), fit.traces()[0].mu.length);`);
  expect(stdout).toBe("[ 1, 2, 3 ] 2001\n");
  expect(JSON.stringify([displays, updates])).toMatch(/sweep.*of 3 rows/);
  expect(updates.at(-1)).toEqual({ "text/plain": "" });
});
