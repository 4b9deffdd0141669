// Writes components at random, in as many styles as the generator of loops has to handle.
import { dist } from "pomp-ts";

const OUTER = {
  k: -0.75,
  table: [0.5, 2, 3],
  exports: { scale: 1.25, soften: (x) => x / (1 + Math.abs(x)) },
  hypot: (a, b) => {
    const square = a * a;
    return Math.sqrt(square + b * b);
  },
  jitter: (rng, x) => x + rng.uniform(),
  total: (v) => v.a + v.X,
  tanh: Math.tanh,
  dist,
};

export const PARAMS = { a: 0.3, b: 1.7, "c.d": 2 };

/** A function from its text, with the outer values in reach. */
export function evaluate(source) {
  return new Function(...Object.keys(OUTER), `"use strict"; return ${source}`)(
    ...Object.values(OUTER),
  );
}

/** The text of a step, or with `measure`, of a measurement model. */
export function randomComponent(rng, measure) {
  const chance = (p) => rng.uniform() < p;
  const pick = (list) => list[Math.floor(rng.uniform() * list.length)];
  const one = (...makers) => pick(makers)();
  const inputs = ["X", "Y", "a", "b", "season", "gain", "t", ...(measure ? [] : ["dt"])];
  const style = pick(["pattern", "member", "inner"]);
  const whole = style !== "pattern" && chance(0.25);
  const named = (name) => (style === "member" ? `v.${name}` : name);
  const cd = style === "member" ? 'v["c.d"]' : "cd";
  let scope = [...inputs.map(named), cd];
  let locals = 0;

  const value = (depth = 2) => {
    if (depth === 0) {
      const constants = ["2", "0.1", "k", "table[1]", "exports.scale", "Math.PI", "list[0]"];
      const leaf = chance(0.8) ? pick(scope) : pick(constants);
      return leaf === "list[0]" ? `${named("list")}[0]` : leaf;
    }
    const sub = () => value(chance(0.3) ? 0 : depth - 1);
    return one(
      () => `${sub()} ${pick(["+", "-", "*"])} ${sub()}`,
      () => `(${sub()} + ${sub()}) / (1 + (${sub()}) ** 2)`,
      () => `(-(${sub()}))`,
      () => `${pick(["Math.sin", "tanh", "(0, exports.soften)", "exports.soften"])}(${sub()})`,
      () => `${pick(["Math.max", "hypot"])}(${sub()}, ${sub()})`,
      () => `(${test()} ? ${sub()} : ${sub()})`,
      () => `table[${test()} ? 0 : 2]`,
      () => `table.reduce((X, a) => X + a * ${pick(["b", "t"].map(named))}, 0)`,
      () => (whole ? "total(v)" : sub()),
      () =>
        measure
          ? sub()
          : pick([`rng.normal(${sub()}, 0.5)`, `jitter(rng, ${sub()})`, "rng.poisson(3)"]),
    );
  };
  const test = () =>
    `${value(0)} ${pick(["<", ">="])} ${value(0)}${chance(0.2) ? ` && !(${value(0)} > 1)` : ""}`;
  const bounded = () => `tanh(${value()})`;
  const positive = () => `1.5 + ${bounded()}`;

  const distribution = () =>
    one(
      () => `dist.poisson(${positive()})`,
      () => `dist.normal(${value()}, ${positive()})`,
      () => `dist.negBinomial(3, ${positive()})`,
      () => `dist.normal(${value()})`,
      () => `(${test()} ? dist.poisson(2) : dist.binomial(9, 0.5))`,
    );
  const literal = () => {
    if (measure)
      return `{ ${pick([["y", "z"], ["z", "y"], ["y"]]).map((name) => `${name}: ${distribution()}`)} }`;
    const entry = (name) =>
      style !== "member" && chance(0.2) ? name : `${pick([name, `"${name}"`])}: ${bounded()}`;
    const entries = pick([["X", "Y"], ["Y", "X"], ["X"], ["Y", "C"]]).map((name) =>
      name === "C" ? `C: ${named("C")} + 1` : entry(name),
    );
    const spread = chance(0.2) ? [style === "pattern" ? "...{ Y: 1 }" : "...v"] : [];
    return `{ ${[...spread, ...entries].join(", ")} }`;
  };
  const result = () => (chance(0.2) ? `${test()} ? ${literal()} : ${literal()}` : literal());

  const declare = (text) => {
    const name = `u${locals++}`;
    const [statement, ...added] = text(name);
    scope = [...scope, ...added];
    return statement;
  };
  const multinomial = () =>
    `rng.eulerMultinomial(20, [${positive()}, ${positive()}], dt)`.replace(
      /dt\)$/,
      `${named("dt")})`,
    );
  const statement = () =>
    one(
      () => declare((u) => [`${pick(["const", "let"])} ${u} = ${value()};`, u]),
      () => declare((u) => [`let ${u} = ${value(1)}; if (${test()}) ${u} += ${value(1)};`, u]),
      () =>
        declare((u) => [`let ${u} = 0; for (let a = 0; a < 3; a++) ${u} += a * (${value(1)});`, u]),
      () =>
        declare((u) => [`let ${u}; { const b = 0.25, t = k; ${u} = b + t * (${value(1)}); }`, u]),
      () => declare((u) => [`function ${u}(a) { return a + ${value(1)}; }`, `${u}(1)`]),
      () => {
        const leaving = `1 - Math.exp(-${pick(["0.01", "0.2"])} * (${positive()}))`;
        const draw = (p) => `rng.binomial(${pick(["20", "5000"])}, ${p})`;
        const forms = (u) => [
          `const ${u} = ${draw(leaving)};`,
          `const ${u}p = ${leaving}, ${u} = ${draw(`${u}p`)};`,
          `const ${u}p = ${leaving}, ${u} = ${draw(`${u}p`)} + ${u}p;`,
        ];
        return measure ? ";" : declare((u) => [pick(forms(u)), u]);
      },
      () => `if (${test()}) return ${result()};`,
      () => `${named(pick(["X", "Y"]))} ${pick(["=", "+=", "*="])} ${bounded()};`,
      () => (chance(0.3) ? `${named("b")} = ${bounded()};` : ";"),
      () =>
        measure
          ? ";"
          : one(
              () => declare((u) => [`const [${u}, ${u}b] = ${multinomial()};`, u, `${u}b`]),
              () => declare((u) => [`const ${u} = ${multinomial()};`, `${u}[0]`, `${u}[1]`]),
              () => declare((u) => [`const ${u} = ${multinomial()}[1];`, u]),
              () => declare((u) => [`const ${u} = ${multinomial()};`, `${u}[0]`, `${u}.length`]),
            ),
    );

  const pattern = `{ ${[...inputs, "C", "list", '"c.d": cd'].join(", ")} }`;
  const head = `(${style === "pattern" ? pattern : "v"}${measure ? "" : ", rng"})`;
  if (style !== "inner" && chance(0.2)) return `${head} => (${result()})`;
  const opening = style === "inner" ? [`let ${pattern} = v;`] : [];
  const statements = Array.from({ length: Math.floor(rng.uniform(0, 6)) }, statement);
  const body = `{\n${[...opening, ...statements, `return ${result()};`].join("\n")}\n}`;
  return chance(0.3) ? `function ${head} ${body}` : `${head} => ${body}`;
}
