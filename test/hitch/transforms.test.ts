import { workhorses } from "#lib/hitch/workhorses";
import fc from "fast-check";
import { expect, test } from "vitest";
import { bare, blockFor, messageOf, recordOf } from "./support";

const params = { r: 2, p: 0.2, a: 0.5, b: 0.3, c: 0.2, lo: 1, hi: 4 };
const builtIn = { log: ["r"], logit: ["p"], barycentric: ["a", "b", "c"] };
const custom = {
  toEst: ({ lo, hi }) => ({ hi: Math.log(hi - lo) }),
  fromEst: ({ lo, hi }) => ({ hi: lo + Math.exp(hi) }),
};
const model = bare({ params, partrans: { ...builtIn, ...custom } });

function swarm(given, varying) {
  const record = recordOf(given);
  const horses = workhorses(record, { needs: ["partrans"], varying });
  return { horses, block: blockFor(horses, record, 2, 1) };
}

test("each scale has its definition", () => {
  const { log } = Math;
  const expected = {
    r: log(2),
    p: log(0.25),
    a: log(0.5),
    b: log(0.3),
    c: log(0.2),
    lo: 1,
    hi: log(3),
  };
  const found = model.coef({ transform: true });
  for (const name in expected) expect(found[name]).toBeCloseTo(expected[name], 14);
});

test("a round trip gives the parameters back", () => {
  const unit = fc.double({ min: 1e-6, max: 1 - 1e-6, noNaN: true });
  const property = fc.property(unit, unit, unit, (u, v, w) => {
    const set = { r: u / v, p: w, a: u * v, b: u * (1 - v), c: 1 - u, lo: -w, hi: 1 / u };
    const back = model.partrans(model.partrans(set, { dir: "toEst" }), { dir: "fromEst" });
    for (const name in set) expect(back[name] / set[name]).toBeCloseTo(1, 9);
  });
  fc.assert(property, { seed: 1 });
});

test("a pair that are not inverses is an error with the round trip", () => {
  const partrans = {
    toEst: ({ p }) => ({ p: Math.log(p / (1 - p)) }),
    fromEst: ({ p }) => ({ p: Math.exp(p) }),
  };
  expect(messageOf(() => model.with({ partrans }).coef({ transform: true }))).toMatch(
    /"p"\n.*p = 0.2 .*round trip gave 0.25/,
  );
});

test.each([{ r: 0 }, { r: -1 }, { p: 1 }, { p: 1.5 }, { b: -0.1 }])(
  "%o is out of its domain",
  (bad) => {
    const message = messageOf(() => model.withCoef(bad).coef({ transform: true }));
    expect(message).toContain(`"${Object.keys(bad)[0]}" is declared`);
  },
);

test("an inverse that saturates can be transformed again", () => {
  const far = { r: -800, p: 50, a: 900, b: 0, c: -900, lo: 0, hi: 0 };
  const again = model.partrans(model.partrans(far, { dir: "fromEst" }), { dir: "toEst" });
  expect(Object.values(again).every(Number.isFinite)).toBe(true);
});

test.each([
  ["built-in scales", builtIn, ["c", "r", "a", "b"]],
  ["a custom pair", { ...builtIn, ...custom }, ["hi", "p"]],
])("with %s, each particle is transformed as a whole set would be", (_, partrans, varying) => {
  const given = model.with({ partrans });
  const { horses, block } = swarm(given, varying);
  const at = (i) => Object.fromEntries(varying.map((name, j) => [name, block.varying[j * 4 + i]]));
  horses.toEst(block);
  expect(at(1)).toEqual(given.coef(varying, { transform: true }));
  block.varying[2] += 0.5;
  const moved = at(2);
  horses.fromEst(block);
  expect(at(2)).toEqual(given.partrans(moved, { dir: "fromEst" }));
  expect([at(0), at(3)]).toEqual([given.coef(varying), given.coef(varying)]);
  expect([...block.params]).toEqual(Object.values(params));
});

test("a fixed parameter may lie on the edge of its domain", () => {
  const { horses, block } = swarm(model.withCoef({ r: 0 }), ["hi"]);
  horses.toEst(block);
  horses.fromEst(block);
  expect(block.varying[1]).toBeCloseTo(4, 12);
});

test("a fixed parameter cannot be tied to one that varies", () => {
  expect(() => swarm(model, ["a", "b"])).toThrow(/"c" cannot stay fixed/);
  const { horses, block } = swarm(model, ["lo"]);
  block.varying[1] = 2;
  expect(() => horses.fromEst(block)).toThrow(/ties "hi", which is fixed/);
});
