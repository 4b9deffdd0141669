// Writes deterministic steps at random, from every construct that has to do with numbers, branches and loops.

const OUTER = {
  table: [0.5, -2, 3, 0],
  settings: { scale: 1.25, halve: (x) => x / 2 },
  clamp(x, low = -1, high = 1) {
    if (x < low) return low;
    return x > high ? high : x;
  },
  pair: (a, b) => ({ sum: a + b, parts: [a, b] }),
  firstAbove(values, bound) {
    for (let i = 0; i < values.length; i++) if (values[i] > bound) return i;
    return -1;
  },
};

export function evaluate(source) {
  const make = new Function(...Object.keys(OUTER), `"use strict"; return ${source}`);
  return make(...Object.values(OUTER));
}

/** Each of these gives the same bits in C as in JavaScript, so that results can be compared exactly. */
const EXACT = "abs floor ceil trunc round sign sqrt fround clz32".split(" ");
const OPERATORS = "+ - * / + - * % & | ^ << >> >>> && ||".split(" ");

export function randomStep(rng, { loops }) {
  const chance = (p) => rng.uniform() < p;
  const pick = (list) => list[Math.floor(rng.uniform() * list.length)];
  const one = (...makers) => pick(makers)();
  const variables = ["X", "Y", "u", "w"];
  const leaves = [...variables, ...variables, "a", "b", "t", "season", "list[0]", "list[2]"];
  const constants = ["0", "1", "2", "-0.5", "1 / 2", "2.5", "1e21", "NaN", "settings.scale"];
  let labels = 0;

  const value = (depth = 2) => {
    if (depth === 0) return chance(0.8) ? pick(leaves) : `(${pick(constants)})`;
    const sub = () => value(chance(0.3) ? 0 : depth - 1);
    return one(
      () => `(${sub()} ${pick(OPERATORS)} ${sub()})`,
      () => `(${sub()} ${pick(OPERATORS)} ${sub()})`,
      () => `(${pick(["-", "~", "+!"])}${sub()})`,
      () => `(${sub()} ** 2)`,
      () => `Math.${pick(EXACT)}(${sub()})`,
      () => `Math.${pick(["max", "min", "imul"])}(${sub()}, ${sub()})`,
      () => `(${test(depth - 1)} ? ${sub()} : ${sub()})`,
      () => `(${pick(["table", "list"])}[${index()}] ?? ${sub()})`,
      () => `${pick(["clamp", "settings.halve"])}(${sub()})`,
      () => `pair(${sub()}, ${sub()}).${pick(["sum", "parts[1]"])}`,
      () => `firstAbove(${pick(["table", "list"])}, ${sub()})`,
      () => `list.map((x, i) => x * i + ${sub()}).reduce((x, y) => x - y)`,
      () => `Number(${test(depth - 1)})`,
    );
  };
  const index = () => pick([`Math.round(${value(0)})`, value(0), "1"]);
  const test = (depth = 1) =>
    one(
      () => `${value(depth)} ${pick(["<", "<=", ">", ">=", "===", "!=="])} ${value(0)}`,
      () => `${value(0)} < ${value(0)} ${pick(["&&", "||"])} !(${value(0)} > ${value(0)})`,
      () => `${pick(["Number.isNaN", "Number.isFinite", "Number.isInteger", ""])}(${value(depth)})`,
      () => `list.some((x) => x > ${value(0)})`,
    );
  // NaN would end the run, so it is turned into a number that tells it apart.
  const result = () =>
    `{ ${pick([["X", "Y"], ["Y"], ["Y", "X"]]).map((name) => `${name}: seen(${value()})`)} }`;

  const block = (depth, jumps) =>
    `{ ${Array.from({ length: pick([1, 2, 3]) }, () => statement(depth - 1, jumps)).join(" ")} }`;
  const loop = (depth, jumps, head) => {
    const label = `loop${labels++}`;
    const inner = [...jumps, "break", "continue", `break ${label}`, `continue ${label}`];
    return `${label}: ${head} ${block(depth, inner)}`;
  };
  const statement = (depth, jumps = []) => {
    const simple = [
      () => `${pick(variables)} ${pick(["=", "+=", "*=", "||="])} ${value()};`,
      () => `${pick(variables)}${pick(["++", "--"])};`,
      () => `[u, w] = [${value(1)}, u];`,
      () => `list[Math.abs(${value(1)} | 0) % 3] = ${value(1)};`,
      () => `if (${test()}) ${jumps.length > 0 ? pick(jumps) : `return ${result()}`};`,
    ];
    if (depth === 0) return one(...simple);
    const times = `Math.abs(${value(0)} | 0) % 4`;
    return one(
      ...simple,
      () => `if (${test()}) ${block(depth, jumps)} else ${block(depth, jumps)}`,
      () => `if (${test()}) { ${statement(0, jumps)} return ${result()}; }`,
      () => loop(depth, jumps, "for (let i = 0; i < 2; i++)"),
      () => loop(depth, jumps, "for (const a of list)"),
      () => (loops ? loop(depth, jumps, `for (let n = ${times}; n > 0; n--)`) : ";"),
      () =>
        `switch (${index()}) { case 0: ${statement(0, jumps)} case 1: ${statement(0, jumps)} break; ` +
        `default: ${statement(0, jumps)} }`,
    );
  };
  return `({ X, Y, a, b, t, season }) => {
    const seen = (x) => (x !== x ? -777 : x);
    let u = X - Y, w = b;
    const list = [Y, 1, X];
    ${Array.from({ length: 3 }, () => statement(2)).join("\n    ")}
    ${loops ? loop(2, [], `for (let n = 0; n < 3 && (${test()}) || n < X % 3; n++)`) : ""}
    return ${result()};
  }`;
}
