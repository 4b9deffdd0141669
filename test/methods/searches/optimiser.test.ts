import { join } from "node:path";
import { expect, it } from "vitest";
import { bake, examples, load, nelderMead, probeMean, sannbox } from "pomp-ts";
import { scratchFolders } from "../../support/notebooks";
import { printed } from "../../support/printed";

const scratch = scratchFolders();

// Private fields are no part of a function's identity.
class Meter {
  #calls = 0;
  count() {
    return ++this.#calls;
  }
}

it.each([sannbox, nelderMead])(
  "%o resumes from a checkpoint, with the values that it holds",
  (optimise) => {
    const checkpoint = join(scratch(), "search.pomp");
    const meter = new Meter();
    const bowl = ([x, y]) => (x - 1) ** 2 + y ** 2;
    const fragile = (par) => {
      const call = meter.count();
      // The first state is written a tenth of a second in.
      if (call === 10) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 150);
      if (call === 11) throw new Error("interrupted");
      return bowl(par);
    };
    const run = (maxit) => printed(() => optimise([0, 1], fragile, { maxit, checkpoint })).result;
    expect(() => run(30)).toThrow("interrupted");
    const resumed = run(30);
    expect(meter.count() - 1).toBeLessThan(11 + 30);
    const control = { maxit: 30, ...(resumed.seed && { seed: resumed.seed }) };
    expect(resumed.toRows()).toEqual(
      printed(() => optimise([0, 1], bowl, control)).result.toRows(),
    );
    expect(() => run(31)).toThrow("other options (maxit)");
  },
);

it("knows an objective function by the call that made it", () => {
  const path = join(scratch(), "baked.pomp");
  const model = examples.ricker().window({ end: 10 });
  const make = (seed) => model.probeObjfun({ probes: probeMean("y"), est: "r", nsim: 9, seed });
  const baked = (objective) => printed(() => bake(path, () => [objective(), objective]));
  const [value] = baked(make(1)).result;
  const again = baked(make(1));
  expect([again.stdout, again.result[1]()]).toEqual([[], value]);
  expect(load(path, { trustCode: true })[1]()).toBe(value);
  expect(baked(make(2)).stdout).toEqual([expect.stringContaining('"objective" has changed')]);
});
