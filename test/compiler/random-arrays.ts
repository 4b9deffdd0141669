// Writes steps at random for a model with numbered states, in the idioms of structured models:
// arrays, computed names, helpers, aliasing, mutation, destructuring, and loops of every kind.

const range = (n) => Array.from({ length: n }, (_, i) => i);

/** A function from its text, with the outer values of a model of size `n` in reach. */
export function evaluate(source, n) {
  const outer = {
    n,
    range,
    weights: range(n).map((i) => [0, 1, 0.5, 2, 1][(i * i) % 5]),
    matrix: range(n).map((i) => range(n).map((j) => ((i * 7 + j * j) % 4) / 2)),
    neighbours: range(n).map((i) => range(n).filter((j) => (i * j + j) % 3 === 0)),
    groups: range(n).map((i) => ({ id: i, name: `g${i}`, size: 1 + (i % 3) })),
    byName: new Map(range(n).map((i) => [`g${i}`, i / 4])),
    dot: (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0),
    column: (v, name, n) => range(n).map((i) => v[`${name}${i + 1}`]),
    named: (name, values) => Object.fromEntries(values.map((x, i) => [name + (i + 1), x])),
    move(counts, from, to, amount = 1) {
      if (counts[from] < amount) return false;
      counts[from] -= amount;
      counts[to] += amount;
      return true;
    },
    extremes(values) {
      let [low, high] = [Infinity, -Infinity];
      for (const x of values) [low, high] = [x < low ? x : low, Math.max(x, high)];
      return { low, high };
    },
    seen: (x) => (x !== x ? -777 : +x),
  };
  return new Function(...Object.keys(outer), `"use strict"; return ${source}`)(
    ...Object.values(outer),
  );
}

/** With `draws`, the step uses `rng`. All else gives the same bits in C as in JavaScript. */
export function randomArrayStep(rng, { draws }) {
  const chance = (p) => rng.uniform() < p;
  const pick = (list) => list[Math.floor(rng.uniform() * list.length)];
  const one = (...makers) => pick(makers)();
  let names = 0;
  /** Every array has `n` numbers, and every counter is a position in one. */
  let scope = {
    arrays: ["A", "B"],
    numbers: ["u", "w"],
    counters: [],
    values: [],
    loops: 0,
    jumps: [],
  };
  const within = (more, make) => {
    const before = scope;
    scope = { ...scope, ...more };
    const text = make();
    scope = before;
    return text;
  };
  const counted = (make) => {
    const [i, x] = [`i${names++}`, `x${names++}`];
    return within(
      { counters: [...scope.counters, i], values: [...scope.values, x], loops: scope.loops + 1 },
      () => make(i, x),
    );
  };

  const unknownIndex = () => `(Math.abs(${leaf(false)} * 3 | 0) % n)`;
  const knownIndex = () => {
    const i =
      scope.counters.length > 0 && chance(0.85) ? pick(scope.counters) : pick(["0", "1", "n - 1"]);
    return pick([i, i, i, `(${i} + 1) % n`, `n - 1 - (${i})`, `(${i}) >> 1`]);
  };
  const index = () => (chance(0.15) ? unknownIndex() : knownIndex());
  const leaf = (mayIndex = true) => {
    const at = mayIndex ? index : knownIndex;
    return one(
      () => pick([...scope.numbers, ...scope.values, ...scope.values]),
      () => `${pick(scope.arrays)}[${at()}]`,
      () => `${pick(scope.arrays)}[${at()}]`,
      () =>
        pick([
          "v.a",
          "v.b",
          "v.t",
          "v.dt",
          "v.season",
          "2",
          "0.25",
          "o.p",
          "o.q",
          ...scope.counters,
        ]),
      () =>
        pick([
          `weights[${at()}]`,
          `matrix[${at()}][${at()}]`,
          `groups[${at()}].size`,
          `v.table[${at()}]`,
        ]),
      () =>
        pick([
          `v[\`S\${(${at()}) + 1}\`]`,
          `v["I" + (1 + (${knownIndex()}))]`,
          `byName.get(groups[${at()}].name)`,
        ]),
    );
  };
  const test = () =>
    one(
      () => `${leaf()} ${pick(["<", ">=", "===", "!=="])} ${leaf()}`,
      () => `${leaf()} > ${leaf()} ${pick(["&&", "||"])} !(${leaf()} < 1)`,
      () =>
        `(${knownIndex()}) ${pick(["% 2 === 0", "=== 1", `!== ${knownIndex()}`, `< ${knownIndex()}`])}`,
      () => `weights[${knownIndex()}] > 0.7`,
    );
  const value = (depth = 2) => {
    if (depth === 0) return leaf();
    const sub = () => value(chance(0.4) ? 0 : depth - 1);
    const simple = [
      () => `(${sub()} ${pick(["+", "-", "*", "+", "/"])} ${sub()})`,
      () => `(${sub()} ${pick(["+", "-", "*"])} ${sub()})`,
      () => `(${test()} ? ${sub()} : ${sub()})`,
      () => `Math.${pick(["min", "max"])}(${sub()}, ${sub()})`,
      () => `(${pick(scope.arrays)}[${pick([leaf(), `(${knownIndex()}) - 1`])}] ?? ${sub()})`,
      () =>
        draws
          ? pick([
              `rng.normal(seen(${leaf()}) % 9 || 0)`,
              "rng.uniform()",
              `rng.binomial(40, 1 - Math.exp(-Math.abs(${leaf()} % 1) || 0))`,
            ])
          : sub(),
    ];
    if (scope.loops >= 2 || chance(0.6)) return one(...simple);
    const list = array(depth - 1);
    const callback = (make) => counted((i, x) => `(${x}, ${i}) => ${make()}`);
    const kept = () => `${list}.filter(${callback(test)})`;
    return one(
      () => `dot(${list}, ${array(0)})`,
      () =>
        `${list}.${pick(["reduce", "reduceRight"])}(${counted((i, x) => `(s, ${x}, ${i}) => s ${pick("+-")} ${sub()}`)}${pick(["", ", 1"])})`,
      () => `Math.${pick(["max", "min"])}(...${list})`,
      () => `+${list}.${pick(["some", "every", "findIndex", "findLastIndex"])}(${callback(test)})`,
      () => `(${list}.${pick(["find", "findLast"])}(${callback(test)}) ?? -1)`,
      () => `(groups.find((g) => g.id > ${leaf()})?.size ?? 0)`,
      () =>
        `${kept()}.${pick(["length", "reduce((s, x, k) => s + x * k, 0)", "map((x) => 2 * x).reduce((s, x) => s + x, 0)", "indexOf(1)"])}`,
      () => `(${kept()}.at(${pick([0, 1, -1])}) ?? 3)`,
      () => `neighbours[${knownIndex()}].reduce((s, j) => s + ${pick(scope.arrays)}[j], 0)`,
      () => `extremes(${list}).${pick(["low", "high"])}`,
      () => `+${list}.${pick(["includes", "indexOf", "lastIndexOf"])}(${leaf()})`,
    );
  };
  const array = (depth = 1) => {
    const known = pick(scope.arrays);
    if (depth === 0 || scope.loops >= 2)
      return pick([known, known, "weights", `matrix[${index()}]`]);
    const body = () => value(depth);
    return one(
      () => `${array(depth - 1)}.map(${counted((i, x) => `(${x}, ${i}) => ${body()}`)})`,
      () => counted((i, x) => `Array.from({ length: n }, (_, ${i}, ${x} = 1) => ${body()})`),
      () => `${pick(["Float64Array", "Int32Array", "Float32Array", "Array"])}.from(${known})`,
      () => `[${leaf()}, ...${known}.slice(0, -1)]`,
      () => `[...${known}.slice(1)].concat(${leaf()})`,
      () =>
        pick([
          `[...${known}].reverse()`,
          `${known}.slice()`,
          `${known}.with(1, u)`,
          `structuredClone(${known})`,
        ]),
      () => `new Array(n).fill(${leaf()})`,
      () => `Object.values(named("z", [...${known}]))`,
      () => `[...${known}].flatMap((x, i) => (i % 2 ? [] : [x, -x])).slice(0, n)`,
    );
  };

  const block = (depth, more = {}) =>
    within(
      more,
      () => `{ ${Array.from({ length: pick([1, 2, 3]) }, () => statement(depth - 1)).join(" ")} }`,
    );
  const loop = (depth, head) => {
    const label = `loop${names++}`;
    const jumps = [...scope.jumps, "break", "continue", `break ${label}`, `continue ${label}`];
    return counted((i, x) => {
      const [before, first = ""] = head(i, x);
      return `${label}: ${before} { ${first} ${block(depth, { jumps })} }`;
    });
  };
  const result = () =>
    one(
      () =>
        `{ ...named("S", [...${pick(scope.arrays)}].map(seen)), ...named("I", [...${pick(scope.arrays)}].map(seen)), X: seen(u + w + o.p) }`,
      () =>
        `Object.assign({ X: seen(${value(1)}) }, named("I", Array.from(${pick(scope.arrays)}, seen)))`,
      () => `{ ...v, X: seen(w + o.q), S1: seen(u) }`,
    );
  const statement = (depth) => {
    const [list, other] = [pick(scope.arrays), pick(scope.arrays)];
    const declare = (kind, text) => {
      const name = `d${names++}`;
      const made = text(name);
      scope = { ...scope, [kind]: [...scope[kind], name] };
      return made;
    };
    const simple = [
      () => `${pick(scope.numbers)} ${pick(["=", "+=", "-="])} ${value()};`,
      () => `${list}[${index()}] ${pick(["=", "+=", "*="])} ${value()};`,
      () => `${list}[${index()}] ${pick(["=", "+="])} ${value(1)};`,
      () => `[${list}[${index()}], ${other}[${index()}]] = [${leaf()}, ${leaf()}];`,
      () => `if (!move(${list}, ${index()}, ${index()}${pick(["", `, ${leaf()}`])})) u++;`,
      () => declare("numbers", (d) => `let ${d} = ${value()};`),
      () => declare("numbers", (d) => `let { ${pick("pqr")}: ${d} = ${leaf()} } = o;`),
      () =>
        declare(
          "numbers",
          (d) => `let ${d}; if (${test()}) ${d} = ${leaf()}; else ${d} = ${leaf()};`,
        ),
      () =>
        declare(
          "arrays",
          (d) => `const ${d} = ${chance(0.5) ? list : `${test()} ? ${list} : ${other}`};`,
        ),
      () => `${pick(["o.p", "o.q", "o.r", "alias.p"])} = ${value(1)};`,
      () => (chance(0.2) ? `if (${test()}) return ${result()};` : ";"),
      () => (scope.jumps.length > 0 ? `if (${test()}) ${pick(scope.jumps)};` : ";"),
    ];
    if (depth === 0) return one(...simple);
    const branches = [
      () => `if (${test()}) ${block(depth)} ${chance(0.5) ? `else ${block(depth)}` : ""}`,
    ];
    if (scope.loops >= 2) return one(...simple, ...branches);
    const times = `Math.abs(${leaf()} | 0) % n`;
    const loops = [
      () => declare("arrays", (d) => `const ${d} = ${array(2)};`),
      () =>
        declare("arrays", (d) =>
          counted(
            (i, x) =>
              `const ${d} = []; for (let ${i} = 0, ${x} = 1; ${i} < n; ${i}++) ${d}.push(${value()});`,
          ),
        ),
      () =>
        loop(depth, (i, x) => [
          `for (let ${i} = 0; ${i} < n; ${i}++)`,
          `const ${x} = ${list}[${i}];`,
        ]),
      () =>
        loop(depth, (i, x) => [
          `for (let ${i} = n - 1; ${i} >= 0; ${i}--)`,
          `const ${x} = ${list}[${i}];`,
        ]),
      () => loop(depth, (i, x) => [`for (const [${i}, ${x}] of ${list}.entries())`]),
      () => loop(depth, (i, x) => [`for (const { id: ${i}, size: ${x} } of groups)`]),
      () => loop(depth, (i, x) => [`for (let ${i} = ${times}, ${x} = u; ${i} > 0; ${i}--)`]),
      () =>
        loop(depth, (i, x) => [
          `for (let ${i} = 0; ${i} < ${pick(["v.b", "v.b * n / 2", "v.a * n", "v.t * n"])}; ${i}++)`,
          `const ${x} = ${list}[${i}];`,
        ]),
      () => counted((i, x) => `${list}.forEach((${x}, ${i}) => ${block(1, { jumps: [] })});`),
    ];
    return chance(0.55) ? one(...loops) : one(...simple, ...branches, ...branches);
  };
  return `(v, rng) => {
    const [A, B] = ["S", "I"].map((name) => column(v, name, n));
    let u = v.X, w = v.b;
    const o = { p: u, q: 1 }, alias = o;
    ${Array.from({ length: 4 }, () => statement(2)).join("\n    ")}
    return ${result()};
  }`;
}
