// What holds on a machine with no C compiler. All the rest is in test/system/native.
import { Csnippet, discreteTime, hitch } from "pomp-ts";
import { afterAll, expect, test, vi } from "vitest";
import { bare, messageOf } from "../support";

vi.stubEnv("CC", "no-such-compiler");
afterAll(() => vi.unstubAllEnvs());

const model = bare({ params: { X_0: 1 }, rprocess: discreteTime(({ X }) => ({ X: 2 * X })) });
const rprocess = discreteTime(Csnippet("X *= 2;"));

test("the error says what to install, and TypeScript models are unaffected", () => {
  for (const options of [{ rprocess }, { backend: "native" }]) {
    expect(messageOf(() => model.with(options).simulate())).toMatch(
      /no C compiler .* "no-such-compiler"[^]*apt install build-essential/,
    );
  }
  expect(model.simulate().states("X")).toEqual([2, 4, 8]);
});

test("compile: false needs no compiler until the snippet is used", () => {
  expect(messageOf(() => model.with({ rprocess, compile: false }).simulate())).toMatch(/^simulate/);
  const { lib } = hitch({ rprocess }, { statenames: ["X"], compile: false, cfile: "doubling" });
  expect(lib).toMatchObject({ name: "doubling", src: expect.stringContaining("X *= 2;") });
});

test("a construct that cannot be lowered is quoted before any compiler is looked for", () => {
  const step = ({ X }) => ({ X: [X, 1].sort()[0] });
  expect(
    messageOf(() => model.simulate({ rprocess: discreteTime(step), backend: "native" })),
  ).toMatch(/rprocess cannot be compiled to native code[^]*at: \[X, 1\].sort\(\)/);
});

test("text is not taken for code", () => {
  expect(messageOf(() => Csnippet(3))).toMatch(/must be a string/);
  expect(messageOf(() => model.simulate({ rprocess: discreteTime("X *= 2;") }))).toMatch(
    /Wrap C code in Csnippet/,
  );
});
