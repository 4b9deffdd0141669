import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import { runInNewContext } from "node:vm";
import { Worker } from "node:worker_threads";
import { describe, expect, it } from "vitest";
import { createRng, dist, probeMean } from "pomp-ts";
import { closureOf } from "#lib/closure/closure";
import { unpackTrusted } from "#lib/io/trust/unpack-trusted";
import { pack } from "#lib/serialise/pack";
import { snapshot, snapshotValue } from "#lib/serialise/snapshot";

const { resolve } = createRequire(import.meta.url);

/** The value of a program's last expression, compiled as it is written. */
const program = (text) =>
  new Function("dist", "fs", `"use strict"; return eval(${JSON.stringify(text)})`)(dist, fs);
const travelled = (fn) => unpackTrusted(structuredClone(pack(fn)), { trustCode: true });

describe("snapshot", () => {
  it("fixes outer values as they are now", () => {
    let k = 2;
    const list = [1, 2];
    const typed = Float64Array.of(3);
    const deep = { a: { b: [4] } };
    const map = new Map([["x", 5]]);
    const set = new Set([6]);
    const date = new Date(7);
    const fn = () => [k, list[1], typed[0], deep.a.b[0], map.get("x"), set.has(6), date.getTime()];
    const copy = snapshot(fn);
    k = list[1] = typed[0] = deep.a.b[0] = 0;
    map.clear();
    set.clear();
    date.setTime(0);
    expect(copy()).toEqual([2, 2, 3, 4, 5, true, 7]);
    expect(travelled(copy)()).toEqual(copy());
    expect(snapshot(copy)).toBe(copy);
  });

  it.each([
    ["a default", "const k = 3; (x, y = k) => x + y"],
    ["a function expression", "const k = 3; (function (x) { return x + k; })"],
    ["a method", "const k = 3; ({ step(x) { return x + k; } }).step"],
    ["a method with a computed name", "const k = 3, n = 'f'; ({ [n](x) { return x + k; } }).f"],
    ["recursion", "const f = (n) => (n ? n + f(n - 1) : 2); f"],
    [
      "mutual recursion",
      "function a(n) { return n ? b(n - 1) : 5; } function b(n) { return a(n); } a",
    ],
    ["a shadowed global", "const Math = { abs: () => 5 }; (x) => Math.abs(x)"],
    ["a built-in under another name", "const { hypot } = Math; (x) => hypot(x + 1, 4)"],
    ["one of our exports", "(x) => dist.poisson(x + 3).mean"],
    ["a distribution", "const d = dist.normal(5, 1); () => d.mean"],
    ["a helper's property", "const h = () => 2; h.k = 3; () => h() + h.k"],
    ["a helper called add", "const m = { add: (a, b) => a + b }; (x) => m.add(x, 3)"],
    ["helpers in an array", "const hs = [() => 1, () => 1, () => 5]; (x) => hs[x]()"],
    ["a cyclic object", "const o = { k: 5 }; o.o = o; () => [o][0].o.o.k"],
    ["a field of an instance", "const c = new (class { k = 5; })(); () => c.k"],
    ["`this` in an inner function", "() => ({ k: 5, f() { return this.k; } }).f()"],
    ["a sorted copy", "const a = [5, 9]; () => a.slice().sort()[0]"],
    [
      "a local array beside an outer one",
      "const a = [5]; const id = (x) => x; () => { const b = [0]; b[0] = id(a)[0]; return b[0]; }",
    ],
    [
      "a local matrix, if outer ones are only read",
      "const a = [[5]]; () => { const m = [[0]]; m[0][0] = a[0][0]; return m[0][0]; }",
    ],
    [
      "esbuild's name helper",
      "const d = Object.defineProperty, __name = (f, value) => d(f, 'name', { value }); () => __name(() => 5, 'g')()",
    ],
    [
      "a function that passes an outer array on, and writes only to its own",
      "const m = [[2, 3]], sum = (a) => a[0] + a[1], put = (a, x) => (a[0] = x); () => { const s = [0]; put(s, sum(m[0])); return s[0]; }",
    ],
    [
      "a function that changes a copy of an outer matrix",
      "const m = [[4]]; () => { const c = m.map((row) => row.slice()); for (const row of c) row[0]++; return c[0][0]; }",
    ],
    ["a built-in chosen by name", "const name = 'abs'; () => Math[name](-5)"],
    ["a trailing comment", "const k = 5; () => {\n return k; // done\n}"],
  ])("copies %s", (_, text) => {
    const fn = program(text);
    expect(closureOf(fn).obstacle).toBeUndefined();
    expect(snapshot(fn)).not.toBe(fn);
    expect([fn(2), snapshot(fn)(2), travelled(fn)(2)]).toEqual([5, 5, 5]);
  });

  it.each([
    ["let n = 0; () => n++", 'assigns to the outer variable "n"'],
    ["let n = 0; () => { [n] = [1]; }", 'assigns to the outer variable "n"'],
    ["let n = 0; () => { for (n of [1]); }", 'assigns to the outer variable "n"'],
    ["const exports = { n: 0 }; () => { exports.n += 1; }", 'assigns to the outer variable "n"'],
    ["const o = { n: 0 }; () => { delete o.n; }", 'assigns to the outer value "o.n"'],
    ["const a = []; () => { a.push(1); }", 'changes the outer value "a"'],
    ["const a = []; () => a?.['push'](1)", 'changes the outer value "a"'],
    ["const a = [], m = 'push'; () => a[m](1)", 'changes the outer value "a"'],
    ["const c = new Map(); (x) => c.set(x, 1)", 'changes the outer value "c"'],
    ["const o = {}; () => Object.assign(o, { a: 1 })", 'changes the outer value "o"'],
    ["const a = [0]; () => { const b = a; b[0]++; }", 'may change the outer value "a"'],
    ["const o = { a: [0] }; () => { const { a } = o; a.fill(1); }", "may change"],
    ["const a = [{ n: 0 }]; () => { for (const x of a) x.n++; }", "may change"],
    ["const a = [{ n: 0 }]; () => { a.slice()[0].n++; }", "may change"],
    ["const a = [0]; () => a.forEach((x, i, all) => all[i]++)", "may change"],
    ["const a = [0], bump = (x) => x[0]++; () => bump(a)", "may change"],
    ["const a = [0], get = () => a; () => { get()[0] = 1; }", "may change"],
    ["const a = [0]; (v, b = a) => { b[0] = 1; }", "may change"],
    ["const a = [0]; () => { let b = []; b = a; b.push(1); }", "may change"],
    ["const a = [0]; () => [].push.call(a, 1)", "may change"],
    ["const a = [0]; const f = (x, n) => (n ? x[0]++ : f(a, 1)); f", "may change"],
    ["const a = new Float64Array(1); () => { a.subarray(0)[0] = 1; }", "may change"],
    ["const a = new Float64Array(1); () => { new Int8Array(a.buffer)[0] = 1; }", "may change"],
    ["const a = [[0]]; () => { const c = [...a]; c[0][0] = 1; }", "may change"],
    [
      "const a = [0]; () => { const o = { p: {} }; const q = o.p; q.r = a; o.p.r[0] = 1; }",
      "may change",
    ],
    ["const a = [[0]]; () => { a.reduce((x) => x)[0]++; }", "may change"],
    ["const a = [0]; () => { const l = []; l.push(a); l.at(0).fill(1); }", "may change"],
    ["const a = [[0]]; () => Array.from(a, (row) => row[0]++)", "may change"],
    [
      "const o = { a: [0] }; () => { for (const [, x] of Object.entries(o)) x[0]++; }",
      "may change",
    ],
    ["const c = new Map([[1, [0]]]); () => { for (const [, x] of c) x[0]++; }", "may change"],
    ["const a = [0], f = (...all) => all[1][0]++; () => f(...[1, a])", "may change"],
    [
      "const a = [0]; () => { const { ...rest } = Object.assign({}, { a }); rest.a[0]++; }",
      "may change",
    ],
    ["const a = [0]; () => { const o = { bump(x) { x[0]++; } }; o.bump(a); }", "may change"],
    ["const c = new Map([[1, []]]); () => c.get(1).push(1)", "may change"],
    ["const s = new Set(); () => [1].forEach(s.add, s)", "may change"],
    ["const a = []; () => (a?.push)(1)", "may change"],
    ["const b = new ArrayBuffer(8); () => { new Int8Array(b)[0] = 1; }", "raw memory"],
    ["const exports = { get k() { throw new Error('no'); } }; () => exports.k", "examined (no)"],
    ["(function f() { f.n = 1; })", 'assigns to the outer value "f.n"'],
    [
      "let n = 0; const h = () => n++; () => h()",
      'uses "h", which assigns to the outer variable "n"',
    ],
    ["(() => 1).bind(null)", "is a bound or native function"],
    ["(function () { return this.k; })", "uses `this`"],
    ["() => eval('1')", "uses `eval`"],
    ["class A { f() {} } const a = new A(); () => a.f()", 'uses "a", which is an instance of A'],
    ["class A {} () => new A()", 'uses "A", which is a class'],
    ["let n = 0; const o = { get n() { return n++; } }; () => o.n", 'the getter "n"'],
    ["const r = /a/g; (s) => r.test(s)", "keeps its position"],
    ["() => fs.readFileSync('x')", 'uses "fs.readFileSync"'],
    ["let k; () => k", 'uses "k", which has no value yet'],
    ["() => nowhere", 'uses "nowhere", which is not defined'],
  ])("leaves %s as written", (text, reason) => {
    const fn = program(text);
    expect(snapshot(fn)).toBe(fn);
    expect(closureOf(fn).obstacle).toContain(reason);
    expect(() => pack({ fn })).toThrow(reason);
  });

  it("leaves a function with its own generator as written", () => {
    const own = createRng(1);
    expect(closureOf(() => own.normal(0, 1)).obstacle).toContain("an instance of Rng");
  });

  it("goes on calling a function as written once its variable has been initialised", () => {
    const fn = snapshot(() => late);
    const late = 3;
    expect(fn()).toBe(3);
    expect(closureOf(fn).obstacle).toContain("has no value yet");
  });

  it("does not freeze what another function of the same record changes", () => {
    let level = 0;
    const { set, get } = snapshotValue({ get: () => level, set: () => void (level = 7) });
    set();
    expect(snapshot(get)()).toBe(7);
    expect(closureOf(get).obstacle).toBe('uses "level", which another function changes');
  });

  it("copies options, a probe's transform too, and leaves the rest in place", () => {
    let power = 2;
    const other = new URL("file:///");
    const options = { scale: [1], probe: probeMean("y", { transform: (y) => y ** power }), other };
    const copy = snapshotValue(options);
    power = options.scale[0] = 3;
    expect([copy.scale, copy.probe({ y: [3] })]).toEqual([[1], 9]);
    expect(copy.other).toBe(other);
  });

  it("takes only the members used of a notebook's exports", () => {
    const exports = new Proxy({ k: 2, dist, huge: new WeakMap() }, {});
    const { bindings } = closureOf(snapshot(() => exports.dist.poisson(exports.k)));
    expect({ ...bindings.exports }).toEqual({ dist, k: 2 });
  });

  it("tells of Math.random, in a helper or under another name", () => {
    const { random } = Math;
    const helper = () => Math.random();
    const fns = [() => helper(), () => random(), () => Math.sqrt(2)];
    expect(fns.map((fn) => closureOf(snapshot(fn)).usesMathRandom)).toEqual([true, true, false]);
  });
});

describe("reading scopes", () => {
  it("works for a function from another realm", () => {
    const fn = runInNewContext("const a = [{ k: 5 }]; (i) => Math.abs(a[i].k)");
    expect(travelled(fn)(0)).toBe(5);
  });

  it("works in a worker thread", async () => {
    const text = `let k = 1; const f = require(${JSON.stringify(resolve("#lib/serialise/snapshot"))}).snapshot(() => k); k = 2;
      require("node:worker_threads").parentPort.postMessage(f());`;
    const worker = new Worker(text, { eval: true });
    expect(await new Promise((ok, fail) => worker.on("message", ok).on("error", fail))).toBe(1);
  });

  const run = (flags, text) =>
    execFileSync(process.execPath, [...flags, "-e", text], { encoding: "utf8" });

  it("works in an ES module, and keeps nothing alive", () => {
    const text = `import closure from ${JSON.stringify(resolve("#lib/serialise/snapshot"))}; import { sep } from "node:path";
      let k = 1; const f = closure.snapshot(() => k + sep.length); k = 2;
      const ref = (() => { const big = [1]; closure.snapshot(() => big[0]); return new WeakRef(big); })();
      await new Promise((done) => setTimeout(done)); gc(); console.log(JSON.stringify([f(), !ref.deref()]));`;
    expect(JSON.parse(run(["--input-type=module", "--expose-gc"], text))).toEqual([2, true]);
  });

  it("needs an inspector only for outer values", () => {
    const text = `require("node:inspector").Session = undefined; const k = 1;
      const { closureOf } = require(${JSON.stringify(resolve("#lib/closure/closure"))});
      console.log(JSON.stringify([(x) => Math.exp(x), () => k].map((f) => closureOf(f).obstacle)));`;
    expect(JSON.parse(run([], text))).toEqual([null, expect.stringContaining("cannot read")]);
  });
});
