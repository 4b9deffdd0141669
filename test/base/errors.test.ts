import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";

it("opens with its message when a cell throws it, not with a line of our source", () => {
  const script = `
    globalThis.library = require("./");
    try { require("node:vm").runInThisContext("library.pomp()"); } catch (error) { console.log(error.stack); }`;
  const shown = execFileSync(process.execPath, ["-e", script], { encoding: "utf8" });
  expect(shown).toMatch(/^PompError: pomp: /);
});
