/**
 * One operation on doubles, with JavaScript's meaning. In the templates, `$0` is the first operand
 * as a number, and `#0` is that operand as a condition.
 */
export interface Operation {
  /** For constant operands. */
  readonly fold: (...operands: number[]) => number | boolean;
  /** Its text in JavaScript, which no other operation has. */
  readonly js: string;
  readonly c: string;
  /** Its text in C on vectors. Without this or `column`, lanes are taken one by one. */
  readonly vector?: string;
  /** A function of runtime/lowered/lanes.h that takes whole columns. */
  readonly column?: string;
  /** Its templates give a condition. */
  readonly isTest?: boolean;
}

type Fold = Operation["fold"];

const arithmetic = (fold: Fold, text: string): Operation => {
  return { fold, js: text, c: text, vector: text };
};
const test = (fold: Fold, js: string, c = js, flags = c): Operation => {
  return { fold, js, c, vector: flags, isTest: true };
};
const bitwise = (fold: Fold, operator: string, left = "int32", type = "int32_t"): Operation => {
  const right = /<<|>>/.test(operator) ? "(pomp_js_uint32($1) & 31)" : `pomp_js_${left}($1)`;
  const c = `(double)(${type})(pomp_js_${left}($0) ${operator.slice(0, 2)} ${right})`;
  return { fold, js: `$0 ${operator} $1`, c };
};

/** The operators whose operands are converted to numbers. */
export const BINARY: Readonly<Record<string, Operation>> = {
  "+": arithmetic((a, b) => a + b, "$0 + $1"),
  "-": arithmetic((a, b) => a - b, "$0 - $1"),
  "*": arithmetic((a, b) => a * b, "$0 * $1"),
  "/": arithmetic((a, b) => a / b, "$0 / $1"),
  "%": { fold: (a, b) => a % b, js: "$0 % $1", c: "fmod($0, $1)" },
  "**": {
    fold: (a, b) => a ** b,
    js: "$0 ** $1",
    c: "pomp_js_pow($0, $1)",
    column: "pomp_lanes_pow",
  },
  "<": test((a, b) => a < b, "$0 < $1"),
  "<=": test((a, b) => a <= b, "$0 <= $1"),
  ">": test((a, b) => a > b, "$0 > $1"),
  ">=": test((a, b) => a >= b, "$0 >= $1"),
  "&": bitwise((a, b) => a & b, "&"),
  "|": bitwise((a, b) => a | b, "|"),
  "^": bitwise((a, b) => a ^ b, "^"),
  "<<": bitwise((a, b) => a << b, "<<", "uint32"),
  ">>": bitwise((a, b) => a >> b, ">>"),
  ">>>": bitwise((a, b) => a >>> b, ">>>", "uint32", "uint32_t"),
};

export const COPY = arithmetic((a) => a, "$0");
export const NEGATE = arithmetic((a) => -a, "-$0");
export const EQUAL = test((a, b) => a === b, "$0 === $1", "$0 == $1");
export const IS_NAN = test(Number.isNaN, "$0 !== $0", "$0 != $0");
export const TRUTHY = test(Boolean, "$0 < 0 || $0 > 0", undefined, "($0 < 0.0) | ($0 > 0.0)");
export const NOT = test((a) => !a, "!#0", undefined, "~#0");
export const AND = test((a, b) => a && b, "#0 && #1", undefined, "#0 & #1");
export const OR = test((a, b) => a || b, "#0 || #1", undefined, "#0 | #1");
/** Whether the first operand is a position in an array whose length is the second. */
export const IS_INDEX = test(
  (at, length) => at >= 0 && at < length && Number.isInteger(at),
  "$0 >= 0 && $0 < $1 && $0 === ($0 | 0)",
  "pomp_js_is_index($0, $1)",
  "($0 >= 0.0) & ($0 < $1) & ($0 == pomp_v_floor($0))",
);
export const SELECT: Operation = {
  fold: (when, yes, no) => (when ? yes : no),
  js: "#0 ? $1 : $2",
  c: "#0 ? $1 : $2",
  vector: "POMP_SELECT(#0, $1, $2)",
};

type MathName = Exclude<keyof Math, symbol | Uppercase<string> | "random">;

function named(names: string, more: (name: string) => Partial<Operation>): [string, Operation][] {
  return names.split(" ").map((name) => {
    const fold = Math[name as MathName];
    const call = `${name}(${fold.length === 1 ? "$0" : "$0, $1"})`;
    return [name, { fold, js: `Math.${call}`, c: call, ...more(name) }];
  });
}

/** The functions of `Math`. Those that take any number of arguments are given here for two. */
export const MATH: Readonly<Record<string, Operation>> = Object.fromEntries([
  ...named("sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh", () => ({})),
  ...named("cbrt log2 log10 atan2 hypot", () => ({})),
  ...named("exp expm1 log log1p", (name) => ({ column: `pomp_lanes_${name}` })),
  ...named("sqrt floor ceil trunc", (name) => ({ vector: `pomp_v_${name}($0)` })),
  ...named("abs", () => ({ c: "fabs($0)", vector: "pomp_v_abs($0)" })),
  ...named("round", () => ({ c: "pomp_js_round($0)", vector: "pomp_v_round($0)" })),
  ...named("sign clz32", (name) => ({ c: `pomp_js_${name}($0)` })),
  ...named("fround", () => ({ c: "(double)(float)$0" })),
  ...named("max min", (name) => ({
    c: `pomp_js_${name}($0, $1)`,
    vector: `pomp_v_${name}($0, $1)`,
  })),
  ...named("imul", () => ({ c: bitwise(Math.imul, "*", "uint32").c })),
  ["pow", BINARY["**"]],
]);

/** `Math.hypot` of more than two numbers, which JavaScript does not round as it would in pairs. */
export function hypotOf(count: number): Operation {
  const operands = Array.from({ length: count }, (_, a) => `$${a}`);
  const c = operands.reduce((all, next) => `hypot(${all}, ${next})`);
  return { fold: Math.hypot, js: `Math.hypot(${operands.join(", ")})`, c };
}
