import { expect, it } from "vitest";
import { mendCell } from "#lib/notebook/cell-names";
import { startKernel } from "../support/kernel";
import { ROOT } from "../support/notebooks";

const cell = (code) =>
  `(function(exports, require) { ${code}\n})(__tslab__.exports, __tslab__.require)`;

it.each([
  ["f({ a, b, c });", "f({ a: exports.a, b: exports.b, c });"],
  ["({ a = 1 } = o);", "({ a: exports.a = 1 } = o);"],
  ["f(({ exports, a: x, exports, b: y }) => x);", "f(({ a: x, b: y }) => x);"],
])("mends %s", (code, mended) => {
  expect(mendCell(cell(code), { a: 1, b: 2 })).toBe(cell(mended));
});

it.each([
  "f((a) => ({ a }));",
  "const { b } = o; f({ b });",
  "f('{ exports, a: 1 } { a }', `, exports, a: ${x ? exports.a : 2}`); // { exports, a:",
  "f({ toString });",
])("leaves %s alone", (code) => {
  expect(mendCell(cell(code), { a: 1, b: 2 })).toBe(cell(code));
});

it("lets a cell of tslab's own kernel use the names of an earlier one in both forms", async () => {
  const kernel = await startKernel({ stock: true });
  try {
    await kernel.run(`require(${JSON.stringify(ROOT)}); const n = 2, point = { x: 3 };`);
    const { stdout } = await kernel.run("const { x: y } = point; JSON.stringify({ n, y })");
    expect(stdout).toBe('{"n":2,"y":3}\n');
  } finally {
    await kernel.stop();
  }
});
