// The emitted JavaScript against the function itself. test/system/native does the same for C.
import { expect, test } from "vitest";
import { createRng } from "pomp-ts";
import * as arrays from "./random-arrays";
import * as scalars from "./random-steps";
import { numbered, pairs, seeds, sizeFor, stepped } from "./support";

/** Gives how the step ran, and whether it failed. */
function compare(setting, step, seed, source) {
  const varying = seed % 2 ? ["b"] : [];
  const { how, ...found } = stepped(setting, step, { varying });
  // A bound function cannot be read, so it is called.
  const { how: called, ...expected } = stepped(setting, step.bind(null), { varying });
  expect(called).toContain("called as written");
  expect(found, `seed ${seed}, ${how}: ${source}`).toEqual(expected);
  return { how: `${how}`, failed: typeof found.x === "string" };
}

function expectMostlyCompiled(runs) {
  const called = runs.filter(({ how }) => how !== "generated loop").map(({ how }) => how);
  expect(called.length, called.join("\n")).toBeLessThanOrEqual(runs.length / 20);
  expect(runs.filter(({ failed }) => failed).length).toBeLessThan(runs.length / 5);
}

test("random branches and loops give the bits of the function", () => {
  const runs = seeds(60).map((seed) => {
    const source = scalars.randomStep(createRng(seed), { loops: seed % 3 !== 0 });
    return compare(pairs, scalars.evaluate(source), seed, source);
  });
  expectMostlyCompiled(runs);
}, 3_600_000);

test("random steps over arrays give the bits and the draws of the function", () => {
  const runs = seeds(90).map((seed) => {
    const source = arrays.randomArrayStep(createRng(seed), { draws: true });
    return compare(numbered(sizeFor(seed)), arrays.evaluate(source, sizeFor(seed)), seed, source);
  });
  expectMostlyCompiled(runs);
}, 3_600_000);
