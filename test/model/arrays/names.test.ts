import { describe, expect, test } from "vitest";
import { labelElements, withLabels } from "#lib/model/arrays/labels";
import { arraysIn, expandNames, flatNames, wholeNames } from "#lib/model/arrays/names";
import { expandRecord, nestRecord, shapeOf } from "#lib/model/arrays/values";

const KNOWN = ["a", ...flatNames("S", [3]), ...flatNames("M", [2, 2]), "x[1]"];

describe("flat names", () => {
  test("go by position, row after row", () => {
    expect(flatNames("M", [2, 2])).toEqual(["M[0][0]", "M[0][1]", "M[1][0]", "M[1][1]"]);
  });

  test("make an array only when it is whole and no number has its name", () => {
    expect([...arraysIn(KNOWN).keys()]).toEqual(["S", "M"]);
    expect(arraysIn(["y[0]", "y[2]", "z", "z[0]", "w[0]", "w[0][0]", "v[00]"]).size).toBe(0);
    expect(wholeNames(KNOWN)).toEqual(["a", "S", "M", "x[1]"]);
  });

  test("stand in for an array or a row, each once", () => {
    expect(expandNames(["S[2]", "S", "M[1]", "nope"], KNOWN)).toEqual([
      "S[2]",
      "S[0]",
      "S[1]",
      "M[1][0]",
      "M[1][1]",
      "nope",
    ]);
  });
});

describe("an option by name", () => {
  test("gives an array's value to each element, and a flat name wins in either order", () => {
    const expected = { "S[0]": 1, "S[1]": 9, "S[2]": 1 };
    expect(expandRecord("rwSd", { S: 1, "S[1]": 9 }, KNOWN)).toEqual(expected);
    expect(expandRecord("rwSd", { "S[1]": 9, S: [1, 2, 1] }, KNOWN)).toEqual(expected);
  });

  test("refuses another shape", () => {
    expect(() => expandRecord("rwSd", { S: [1, 2] }, KNOWN)).toThrow(
      '"S" in rwSd is an array of 2, but in the model it is an array of 3',
    );
    expect(() => expandRecord("rwSd", { M: [[1, 2], [3]] }, KNOWN)).toThrow(
      /"M\[1\]" is an array of 1/,
    );
  });

  test("is nested again only for declared arrays", () => {
    const flat = { "x[0]": 1, "x[1]": 2, b: 3 };
    expect(nestRecord(flat, ["x"])).toEqual({ x: [1, 2], b: 3 });
    expect(nestRecord(flat, ["other"])).toEqual(flat);
  });
});

test("a shape that is empty, too deep or too large is refused", () => {
  expect(() => shapeOf("S", [])).toThrow(/empty/);
  expect(() => shapeOf("S", [[[1]]])).toThrow(/more than two dimensions/);
  expect(() => shapeOf("S", new Array(1e9))).toThrow(/POMP_MAX_ELEMENTS/);
});

test("labels by name win over shared ones, and those over the data's", () => {
  const by = [{ name: "age", labels: ["young", "old"] }];
  const label = (labels, name) => labelElements({ by, labels }, KNOWN).get(name)?.label;
  expect(label(undefined, "M[0][1]")).toBe("young, old");
  expect(label(undefined, "S[2]")).toBe("2");
  expect(label(undefined, "x[1]")).toBeUndefined();
  const shared = withLabels(undefined, ["n", "s"]);
  expect(label(shared, "M[0][1]")).toBe("n, s");
  const named = withLabels(shared, {
    M: [
      ["a", "b"],
      ["c", "d"],
    ],
  });
  expect(label(named, "M[1][0]")).toBe("b, c");
  expect(() => withLabels(undefined, ["n", "n"])).toThrow(/"n" twice/);
});
