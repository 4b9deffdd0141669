import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { readSaved } from "#lib/io/saved/read";
import { writeSaved } from "#lib/io/saved/write";
import { bake, load } from "pomp-ts";
import { flu } from "../fixtures/saved/model.mjs";
import { attempt, scratchFolders } from "../support/notebooks";
import { pack } from "#lib/serialise/pack";

const scratch = scratchFolders();
let path, said;

beforeEach(() => {
  path = join(scratch(), "baked.pomp");
  said = [];
  vi.spyOn(process.stdout, "write").mockImplementation((text) => said.push(text) > 0);
});
afterEach(() => vi.restoreAllMocks());

describe("bake", () => {
  it("computes again only when something that the function uses has changed, and says what", () => {
    let [calls, k] = [0, 1];
    const config = { used: 1, unrelated: [1] };
    const helper = () => k;
    const run = (dependsOn) =>
      bake(
        path,
        () => {
          calls = calls + 1;
          return [helper(), config.used, NaN];
        },
        { dependsOn },
      );
    run();
    config.unrelated.push(2);
    expect([run(), calls, said]).toEqual([[1, 1, NaN], 1, []]);
    k = 2;
    expect(run()[0]).toBe(2);
    config.used = 3;
    expect(run()[1]).toBe(3);
    run("new");
    expect(bake(path, () => 0)).toBe(0);
    expect(calls).toBe(4);
    expect(said.map((line) => /because (.*) has changed/.exec(line)[1])).toEqual([
      '"helper"',
      '"config.used"',
      "dependsOn",
      "the function",
    ]);
  });

  it("sees into instances and classes, and recomputes when it cannot see", () => {
    let offset = 0;
    class Rate {
      k = 1;
      get() {
        return this.k + offset;
      }
    }
    const rate = new Rate();
    const run = () => bake(path, () => rate.get());
    expect([run(), run(), said.length]).toEqual([1, 1, 0]);
    rate.k = 2;
    expect(run()).toBe(2);
    offset = 1;
    expect(run()).toBe(3);

    const blind = (k, dependsOn) => {
      const bound = ((x) => x).bind(null, k);
      return bake(path, () => bound(), { dependsOn });
    };
    expect([blind(1), blind(2)]).toEqual([1, 2]);
    expect(said.at(-1)).toMatch(/"bound".*dependsOn/);
    expect([blind(3, "v1"), blind(4, "v1")]).toEqual([3, 3]);
  });

  it("gives a notebook that is run again live results, and keeps a chain of bakes valid", () => {
    const script = `import { appendFileSync } from "node:fs"; import { bake, dist } from "pomp-ts";
      import { flu, tuning } from "./test/fixtures/saved/model.mjs";
      const folder = process.argv[1], log = (text) => appendFileSync(folder + "/log", text);
      const first = bake(folder + "/a", () => {
        log("a");
        const k = 0.2;
        return flu.with({ measure: ({ C, rho }) => ({ cases: dist.poisson(rho * C + k) }) })
          .abc({ ...tuning, probes: { top: ({ cases }) => Math.max(...cases) / 9, n(y) { return y.cases[0]; } }, Nabc: 20, seed: 1 });
      });
      const second = bake(folder + "/b", () => (log("b"), first.continue({ Nabc: 20 })));
      console.log(JSON.stringify([second.continue({ Nabc: 5 }).traces(), first.simulate({ seed: 1 }).obs()]));`;
    const folder = scratch();
    const run = () =>
      attempt(process.execPath, ["--input-type=module", "-e", script, folder]).stdout;
    const once = run();
    expect(JSON.parse(once)[0][0].R0).toHaveLength(46);
    expect(run()).toBe(once);
    expect(readFileSync(join(folder, "log"), "utf8")).toBe("ab");
  });

  it("runs no code that only the file holds", () => {
    const run = () => bake(path, () => flu);
    run();
    const other = flu.with({ rinit: () => ({ S: 1, I: 1, C: 0 }) });
    writeSaved(path, "BAKE", pack(other), readSaved(path).about);
    expect(() => run().simulate()).toThrow("came from a file");
  });

  it("never gives a stand-in for a value that it could not save", () => {
    const run = () => bake(path, () => [new WeakMap()]);
    run();
    expect(run()[0]).toBeInstanceOf(WeakMap);
    expect(said.join()).toContain("could not be saved");
  });

  it("recomputes a damaged file, and overwrites no other kind", () => {
    const run = () => bake(path, () => 1);
    run();
    writeFileSync(path, readFileSync(path).subarray(0, 60));
    expect([run(), load(path)]).toEqual([1, 1]);
    expect(said.join()).toContain("damaged");
    for (const write of [() => flu.save(path), () => writeFileSync(path, "notes")]) {
      write();
      const before = readFileSync(path);
      expect(run).toThrow("not a file that bake wrote");
      expect(readFileSync(path)).toEqual(before);
    }
  });

  it("keeps the older value when the function throws, and waits for a promise", async () => {
    const run = () => bake(path, async () => Math.random());
    const value = await run();
    expect(() => bake(path, () => JSON.parse("{"))).toThrow(SyntaxError);
    await expect(run()).resolves.toBe(value);
  });
});
