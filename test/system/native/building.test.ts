import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Csnippet as C, discreteTime, hitch, load } from "pomp-ts";
import { afterEach, expect, test, vi } from "vitest";
import { bare, messageOf } from "../../hitch/support";
import { CC, runNode, scratchFolder } from "./support";

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

const initial = (code, options = {}) => bare({ statenames: ["X"], rinit: C(code), ...options });

test("eight processes compile one snippet at once, into a private cache with an awkward name", async () => {
  const cache = join(scratchFolder(), "new cache");
  const script = `
    const { pomp, Csnippet } = require("pomp-ts");
    const model = pomp({ time: [1] }, { t0: 0 }).with({ statenames: ["X"], rinit: Csnippet("X = rnorm(0, 1);") });
    console.log(model.rinit({ seed: 1 }).X);`;
  const runs = Array.from({ length: 8 }, () => runNode(["-e", script], { POMP_CACHE_DIR: cache }));
  const answers = new Set((await Promise.all(runs)).map(({ stdout }) => Number(stdout)));
  expect([...answers]).toEqual([initial("X = rnorm(0, 1);").rinit({ seed: 1 }).X]);
  expect(fs.statSync(cache).mode & 0o777).toBe(0o700);
  const names = fs.readdirSync(cache).map((name) => name.replace(/-\w+\.so$/, ""));
  expect(names.sort()).toEqual(["r-names", "scalar", "snippets"]);
});

test("the cache goes by content and by compiler, and verbose shows what happens", () => {
  initial("X = 0;");
  vi.stubEnv("POMP_CACHE_DIR", scratchFolder());
  const said = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const compiles = (code) => {
    said.mockClear();
    initial(code, { verbose: true });
    return said.mock.calls.join().includes("-shared");
  };
  expect(["X = 1;", "X = 1;", "X = 2;"].map(compiles)).toEqual([true, false, true]);
  vi.stubEnv("CC", `${CC} -DOTHER`);
  expect(compiles("X = 1;")).toBe(true);
});

test("a cache that others can write to is refused", () => {
  const cache = scratchFolder();
  fs.chmodSync(cache, 0o777);
  vi.stubEnv("POMP_CACHE_DIR", cache);
  expect(messageOf(() => initial("X = 1;"))).toMatch(/others can write to it[^]*POMP_CACHE_DIR/);
});

test("cdir and cfile keep the source and the library, and an edited header is noticed", () => {
  const cdir = scratchFolder();
  const options = {
    cdir,
    cfile: "my model",
    globals: '#include "level.h"',
    shlibArgs: "-DGAIN=10",
  };
  for (const level of [1, 2]) {
    fs.writeFileSync(join(cdir, "level.h"), `#define LEVEL ${level}\n`);
    expect(initial("X = GAIN * LEVEL;", options).rinit()).toEqual({ X: 10 * level });
  }
  const { lib } = hitch({ rinit: C("X = LEVEL;") }, { statenames: ["X"], ...options });
  expect(lib).toEqual({ name: "my model", dir: cdir, src: expect.stringContaining("X = LEVEL;") });
  expect(fs.readFileSync(join(cdir, "my model.c"), "utf8")).toBe(lib.src);
  expect(fs.readdirSync(cdir).sort()).toEqual(["level.h", "my model.c", "my model.so"]);

  fs.writeFileSync(join(cdir, "own.c"), "/* precious */");
  expect(messageOf(() => initial("X = 1;", { cdir, cfile: "own" }))).toMatch(/did not write it/);
  expect(messageOf(() => initial("X = 1;", { cfile: "../own" }))).toMatch(/no folder/);
});

test("routines of a library built against the header run, and a rebuilt library is loaded afresh", () => {
  const PACKAGE = join(scratchFolder(), "walk.so");
  const include = fileURLToPath(new URL("../../../runtime/include", import.meta.url));
  const model = (options = {}) =>
    bare({ PACKAGE, params: { a: 1, X_0: 0 }, paramnames: ["a"], ...options });
  for (const gain of [1, 2]) {
    const input = `#include <pomp.h>
      void step(const pomp_frame *f) { f->out[0] += ${gain} * f->params[0] * f->dt + rnorm(0, 0); }`;
    const args = ["-shared", "-fPIC", "-I", include, "-xc", "-", "-o", PACKAGE, "-lm"];
    execFileSync(CC, args, { input });
    expect(model({ rprocess: discreteTime("step") }).rprocess({ times: 3 })).toEqual({
      X: 3 * gain,
    });
  }
  expect(messageOf(() => model({ rinit: "start", statenames: ["X"] }).rinit())).toMatch(
    /rinit names the routine "start", which .*walk.so" does not have/,
  );
});

test("static variables are not shared between threads", () => {
  const model = bare({
    times: Array.from({ length: 2000 }, (_, k) => k + 1),
    params: { X_0: 0 },
    globals: "static double kept;",
    rprocess: discreteTime(C("kept = X; double z = rgamma(2, 1); X = kept + z;")),
  });
  const [one, many] = [1, 2].map((threads) =>
    Array.from(model.simulate({ nsim: 2000, seed: 1, threads }), (it) => it.states("X").at(-1)),
  );
  expect(many).toEqual(one);
});

test("C in a saved file is neither compiled nor run unless it is trusted", () => {
  const folder = scratchFolder();
  const [mark, path] = ["ran", "model.pomp"].map((name) => join(folder, name));
  const model = bare({
    params: { X_0: 1 },
    globals: `__attribute__((constructor)) static void loaded(void) { fclose(fopen(${JSON.stringify(mark)}, "w")); }`,
    rprocess: discreteTime(C("X += 1;")),
    backend: "native",
    compile: false,
  });
  model.save(path);
  vi.stubEnv("POMP_CACHE_DIR", join(folder, "cache"));

  const loaded = load(path);
  expect(loaded.spy()).toContain("cannot run");
  expect(messageOf(() => loaded.with({ compile: true }).simulate())).toContain("trustCode");
  expect(fs.existsSync(join(folder, "cache"))).toBe(false);
  // The user's own snippet is built with none of the file's options.
  expect(
    loaded
      .with({ rprocess: discreteTime(C("X += 2;")) })
      .simulate()
      .states("X"),
  ).toEqual([3, 5, 7]);
  expect(fs.existsSync(mark)).toBe(false);

  for (const options of [{ trustCode: true }, { model }]) {
    expect(load(path, options).simulate().states("X")).toEqual([2, 3, 4]);
  }
  expect(fs.existsSync(mark)).toBe(true);
});
