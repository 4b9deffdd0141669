import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { dist, PompError, probeMean, readCsv } from "pomp-ts";
import { closureOf } from "#lib/closure/closure";
import { allowlistOf } from "#lib/io/trust/allowlist";
import { unpackTrusted } from "#lib/io/trust/unpack-trusted";
import { fingerprint, pack } from "#lib/serialise/pack";
import { NotPortable } from "#lib/serialise/packed";
import { syntaxHash } from "#lib/serialise/syntax-hash";
import { registerCodec } from "#lib/values/codecs";
import { isStub } from "#lib/values/stubs";

const through = (value, trustCode) => unpackTrusted(structuredClone(pack(value)), { trustCode });

describe("pack and unpack", () => {
  it("carry any plain value", () => {
    const values = fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withNullPrototype: true,
      withTypedArray: true,
      withSparseArray: true,
    });
    fc.assert(
      fc.property(values, (value) => void expect(through(value, false)).toEqual(value)),
      { seed: 1 },
    );
  });

  it("keep sharing, cycles, odd numbers and odd keys", () => {
    const shared = [NaN, -0, undefined, Infinity];
    const value = JSON.parse('{"__proto__": {"polluted": 1}}');
    Object.assign(value, { a: shared, b: shared, self: value });
    const copy = through(value, false);
    expect(copy.a).toBe(copy.b);
    expect(copy.self).toBe(copy);
    expect(copy.a).toStrictEqual(shared);
    expect(Object.keys(copy)).toEqual(["__proto__", "a", "b", "self"]);
    expect(copy.polluted).toBeUndefined();
  });

  it("share shared memory", () => {
    const counts = new Int32Array(new SharedArrayBuffer(4));
    through({ counts }, true).counts[0] = 7;
    expect(counts[0]).toBe(7);
  });

  it("carry distributions, probes, errors and registered classes", () => {
    class Box {
      held;
      constructor(held) {
        this.held = held;
      }
    }
    registerCodec({
      name: "Box",
      test: (x) => x instanceof Box,
      encode: (x) => x.held,
      decode: (x) => new Box(x),
    });
    const box = new Box(dist.normal(3, 1));
    const error = new PompError("no", { verb: "abc", details: ["a"], hint: "b" });
    const copy = through(
      { probe: probeMean("y", { transform: Math.sqrt }), read: () => [box][0].held.mean, error },
      true,
    );
    expect([copy.probe({ y: [4] }), copy.read(), copy.error.message]).toEqual([
      2,
      3,
      error.message,
    ]);
  });

  it("refuse what cannot be copied, or store a stand-in when lenient", () => {
    let n = 0;
    const value = { kept: 1, count: () => n++ };
    expect(() => pack(value)).toThrow(NotPortable);
    const copy = unpackTrusted(pack(value, { lenient: true }), { trustCode: true });
    expect(copy.kept).toBe(1);
    expect(copy.count).toThrow('could not be saved, because it assigns to the outer variable "n"');
    expect(fingerprint(copy)).toBe(fingerprint(value));
  });
});

describe("unpacking without trust", () => {
  const k = [2];
  const value = { f: (x) => k[0] * x };

  it("gives stand-ins that explain themselves and save as what they were", () => {
    const { f } = through(value, false);
    expect(isStub(f)).toBe(true);
    expect(f).toThrow(/load\(path, \{ model.*trustCode: true/s);
    expect(closureOf(f).obstacle).toContain("came from a file");
    expect(unpackTrusted(pack({ f }, { lenient: true }), { trustCode: true }).f(3)).toBe(6);
  });

  it("does not let a stand-in come to life on another thread", () => {
    const { f } = through(value, false);
    const copy = through({ f, g: () => f(1) }, true);
    expect(copy.f).toThrow("came from a file");
    expect(copy.g).toThrow("came from a file");
  });

  it("lets a probe call only pure Math functions", () => {
    const probe = (transform) => through(probeMean("y", { transform }), false);
    expect(probe(Math.sqrt)({ y: [4] })).toBe(2);
    for (const transform of [readCsv, Math.random, console.log, (y) => y]) {
      expect(() => probe(transform)({ y: [4] })).toThrow("came from a file");
    }
  });

  it("follows no recipe but those of distributions and probes", () => {
    const packed = {
      root: [0],
      nodes: [{ type: "recipe", name: "readCsv", items: ["absent.csv"] }],
    };
    for (const trustCode of [false, allowlistOf([() => readCsv("a.csv")])]) {
      expect(isStub(unpackTrusted(packed, { trustCode }))).toBe(true);
    }
  });

  const snippet = { kind: "Csnippet", code: "X = 1;" };
  const model = {
    definition: {
      components: {
        rinit: snippet,
        rmeasure: "routine",
        rprocess: { kind: "gillespie", hmax: 1, events: [{ rate: snippet, change: { X: 1 } }] },
      },
      native: { globals: "int n;", shlibArgs: ["-lm"], PACKAGE: "lib.so" },
    },
  };

  it("treats C snippets, routines and build options as code", () => {
    const copy = through(model, false);
    const { components, native } = copy.definition;
    expect(
      [components.rinit, components.rmeasure, components.rprocess.events[0].rate].map(isStub),
    ).toEqual([true, true, true]);
    expect(native).toEqual({});
    expect(fingerprint(copy)).toBe(fingerprint(model));
    expect(through(model, allowlistOf([model]))).toEqual(model);
  });

  it("refuses text for a step size, and a definition that contains its model", () => {
    const rprocess = { kind: "euler", deltaT: "1" };
    expect(() => through({ definition: { components: { rprocess } } }, false)).toThrow("malformed");
    const definition = { model: {}, components: { rinit: snippet } };
    definition.model.definition = definition;
    expect(() => through(definition, false)).toThrow("malformed");
  });

  it("revives just the code that the program holds anyway", () => {
    const make = (n) => ({ inner: (x) => x * n + k[0] });
    const copy = through({ ...make(3), other: () => 1 }, allowlistOf([make]));
    expect([copy.inner(2), isStub(copy.other)]).toEqual([8, true]);
    expect(isStub(through(value, allowlistOf([through(value, false)])).f)).toBe(true);
  });
});

describe("fingerprint", () => {
  it("ignores sharing, also round a cycle", () => {
    const part = { a: [1] };
    expect(fingerprint([part, part])).toBe(fingerprint([part, structuredClone(part)]));
    const loop = {};
    loop.next = loop;
    const longer = { next: {} };
    longer.next.next = longer;
    expect(fingerprint(longer)).toBe(fingerprint(loop));
  });

  it("tells different values apart", () => {
    const ring = (...labels) =>
      labels
        .map((label) => ({ label }))
        .map((node, i, all) => Object.assign(node, { next: all[(i + 1) % all.length] }))[0];
    const times = (k) => (x) => k * x;
    const counting =
      (k, n = 0) =>
      () =>
        k + n++;
    class Rate {
      k;
      constructor(k) {
        this.k = k;
      }
    }
    const values = [
      0,
      -0,
      "0",
      null,
      undefined,
      NaN,
      [],
      {},
      [[]],
      ["a,b"],
      ["a", "b"],
      Float64Array.of(0),
      Int32Array.of(0, 0),
      ring(1, 1, 1, 2),
      ring(1, 1, 1, 3),
      ring(1, 1, 2, 1),
      times(1),
      times(2),
      counting(1),
      counting(2),
      new Rate(1),
      new Rate(2),
      dist.normal(0, 1),
      dist.normal(0, 2),
    ];
    expect(new Set(values.map(fingerprint)).size).toBe(values.length);
  });
});

describe("syntaxHash", () => {
  const compile = (text) =>
    new Function("k", "exports", "pkg_1", "readCsv", `return ${text}`)(
      2,
      { k: 2, j: 3 },
      { readCsv },
      readCsv,
    );

  it("sees through a compiler's spelling, and no further", () => {
    const [script, cell, ...others] = [
      "({ x }, rng) => readCsv(x * k + 1000)",
      "({x}, rng2) => /* a */ (0, pkg_1.readCsv)(x * exports.k + 1e3)",
      "({ x }, rng) => readCsv(x * exports.j + 1000)",
      "({ x }, rng) => readCsv(x / k + 1000)",
      "({ y }, rng) => readCsv(y * k + 1000)",
    ].map((text) => syntaxHash(compile(text)));
    expect(cell).toBe(script);
    expect(others).not.toContain(script);
  });
});
