import {
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { writeAtomically } from "#lib/io/saved/atomic";
import { saveFile } from "#lib/io/saved/save";
import { load, PompError } from "pomp-ts";
import { scratchFolders } from "../../support/notebooks";

const scratch = scratchFolders();

function saved(value) {
  const path = join(scratch(), "a.pomp");
  saveFile(path, value);
  return path;
}

describe("the saved format", () => {
  it("brings back any plain value", () => {
    const anything = fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withTypedArray: true,
      withUnicodeString: true,
    });
    const values = [
      ...fc.sample(anything, { seed: 1, numRuns: 200 }),
      NaN,
      -0,
      -Infinity,
      undefined,
      "\ud800",
      { is: "NaN" },
    ];
    expect(load(saved(values))).toEqual(values);
  });

  it("keeps the bits of a typed array, and only the part in view", () => {
    const whole = new Float64Array(100_000);
    const bits = new BigUint64Array(whole.buffer);
    bits.set([0x7ff8000000000123n, 0x8000000000000000n], 5);
    const path = saved(whole.subarray(5, 7));
    expect(new BigUint64Array(load(path).buffer)).toEqual(bits.slice(5, 7));
    expect(statSync(path).size).toBeLessThan(300);
  });

  it("splits long records and arrays over frames", () => {
    const entries = Array.from({ length: 9000 }, (_, i) => [
      `k${i}`,
      i % 1000 ? "x".repeat(150) : Int32Array.of(i),
    ]);
    const value = Object.fromEntries(entries);
    expect(JSON.stringify(load(saved(value))) === JSON.stringify(value)).toBe(true);
  });

  it("notices a change to any byte, and a cut at any length", () => {
    const path = saved({ x: Float64Array.of(1) });
    const bytes = readFileSync(path);
    for (let at = 0; at < bytes.length; at++) {
      for (const harmed of [
        bytes.map((byte, i) => (i === at ? byte ^ 1 : byte)),
        bytes.subarray(0, at),
      ]) {
        writeFileSync(path, harmed);
        expect(() => load(path)).toThrow(/^load: ".*a\.pomp".* damaged/);
      }
    }
  });

  it("explains a newer file, a foreign one, an absent one and a folder", () => {
    const path = saved(1);
    writeFileSync(path, readFileSync(path).fill(2, 8, 9));
    expect(() => load(path)).toThrow(/newer version.*Update pomp-ts/s);
    writeFileSync(path, "day,cases\n1,2\n");
    expect(() => load(path)).toThrow("not a file that pomp-ts saved");
    expect(() => load(`${path}x`)).toThrow("there is no file");
    expect(() => load(scratch())).toThrow("is not a file");
  });
});

describe("writing", () => {
  it("leaves the older file whole, and no other, when it fails half way", () => {
    const path = saved("older");
    const fail = (write) => {
      write(new Uint8Array(100));
      throw new Error("ENOSPC: no space left on device");
    };
    expect(() => writeAtomically(path, fail)).toThrow(/cannot write.*no space left/s);
    expect(load(path)).toBe("older");
    expect(readdirSync(join(path, ".."))).toEqual(["a.pomp"]);
  });

  it("keeps a file's permissions and a link to it, and makes folders", () => {
    const path = saved(1);
    chmodSync(path, 0o600);
    symlinkSync(path, `${path}.link`);
    saveFile(`${path}.link`, 2);
    expect([load(path), statSync(path).mode & 0o777]).toEqual([2, 0o600]);
    expect(lstatSync(`${path}.link`).isSymbolicLink()).toBe(true);
    const deep = join(scratch(), "new folder", "b", "c.pomp");
    saveFile(deep, 3);
    expect(load(deep)).toBe(3);
    expect(() => saveFile(scratch(), 1)).toThrow(PompError);
  });
});
