import { expect, test } from "vitest";
import { startKernel } from "../support/kernel";
import { ROOT } from "../support/notebooks";

test("an interrupt ends one large filter and its threads, and the next filter works", async () => {
  const kernel = await startKernel({ cwd: ROOT });
  try {
    await kernel.run(`
      import { pomp, discreteTime, dist } from "pomp-ts";
      const time = Array.from({ length: 20_000 }, (_, k) => k + 1);
      const walk = pomp({ time, y: time.map(() => 0) }).with({
        params: { x_0: 0 },
        rprocess: discreteTime(({ x }, rng) => ({ x: rng.normal(x) })),
        measure: ({ x }) => ({ y: dist.normal(x, 1) }),
      });
      const brief = (threads: number) =>
        walk.window({ end: 20 }).pfilter({ Np: 50_000, threads, seed: 1 }).logLik();
      const before = brief(2);`);
    let interrupted = false;
    const cell = await kernel.attempt("walk.pfilter({ Np: 50_000, threads: 2 })", ({ content }) => {
      if (/left/.test(content.data?.["text/plain"])) interrupted ||= kernel.interrupt();
    });
    expect([interrupted, cell.ok]).toEqual([true, false]);

    const { stdout } = await kernel.run(`
      import { setTimeout as sleep } from "node:timers/promises";
      await sleep(3000);
      const used = process.cpuUsage();
      await sleep(1000);
      process.cpuUsage(used).user / 1e6`);
    expect(Number(stdout)).toBeLessThan(0.15);
    expect((await kernel.run("brief(2) === before && brief(1) === before")).stdout).toBe("true\n");
  } finally {
    await kernel.stop();
  }
});
