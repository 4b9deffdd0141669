/** One operation on doubles, with JavaScript's meaning. In the templates, `$0` is the first operand. */
export interface Operation {
  /** For constant operands. */
  readonly fold: (...operands: number[]) => number | boolean;
  readonly scalar: string;
  /** The same on vectors. Without this or `column`, lanes are taken one by one. */
  readonly vector?: string;
  /** A function of runtime/lowered/lanes.h that takes a whole column. */
  readonly column?: string;
}

type Fold = Operation["fold"];

const arithmetic = (fold: Fold, scalar: string): Operation => ({ fold, scalar, vector: scalar });

const test = (fold: Fold, scalar: string): Operation => {
  return { fold, scalar, vector: `POMP_ONES(${scalar})` };
};

const bitwise = (fold: Fold, operator: string, left = "int32", type = "int32_t"): Operation => {
  const right = /<<|>>/.test(operator) ? "(pomp_js_uint32($1) & 31)" : `pomp_js_${left}($1)`;
  return { fold, scalar: `(${type})(pomp_js_${left}($0) ${operator} ${right})` };
};

/** The operators whose operands are converted to numbers. */
export const BINARY: Readonly<Record<string, Operation>> = {
  "+": arithmetic((a, b) => a + b, "$0 + $1"),
  "-": arithmetic((a, b) => a - b, "$0 - $1"),
  "*": arithmetic((a, b) => a * b, "$0 * $1"),
  "/": arithmetic((a, b) => a / b, "$0 / $1"),
  "%": { fold: (a, b) => a % b, scalar: "fmod($0, $1)" },
  "**": { fold: (a, b) => a ** b, scalar: "pomp_js_pow($0, $1)" },
  "<": test((a, b) => a < b, "$0 < $1"),
  "<=": test((a, b) => a <= b, "$0 <= $1"),
  ">": test((a, b) => a > b, "$0 > $1"),
  ">=": test((a, b) => a >= b, "$0 >= $1"),
  "&": bitwise((a, b) => a & b, "&"),
  "|": bitwise((a, b) => a | b, "|"),
  "^": bitwise((a, b) => a ^ b, "^"),
  "<<": bitwise((a, b) => a << b, "<<", "uint32"),
  ">>": bitwise((a, b) => a >> b, ">>"),
  ">>>": bitwise((a, b) => a >>> b, ">>", "uint32", "uint32_t"),
};

/** The NaN that marks an observable as left out. */
export const MISSING: Operation = { fold: () => NaN, scalar: "POMP_MISSING" };
export const COPY = arithmetic((a) => a, "$0");
export const NEGATE = arithmetic((a) => -a, "-$0");
export const EQUAL = test((a, b) => a === b, "$0 == $1");
export const NOT = test((a) => a === 0, "$0 == 0.0");
export const TRUTHY = test(Boolean, "($0 < 0.0) | ($0 > 0.0)");
export const SELECT: Operation = {
  fold: (when, yes, no) => (when ? yes : no),
  scalar: "$0 != 0.0 ? $1 : $2",
  vector: "POMP_SELECT($0 != 0.0, $1, $2)",
};

type MathName = Exclude<keyof Math, symbol | Uppercase<string> | "random">;

const named = (names: string, more: (name: string) => Partial<Operation>): [string, Operation][] =>
  names.split(" ").map((name) => {
    return [name, { fold: Math[name as MathName], scalar: `${name}($0)`, ...more(name) }];
  });

/** The functions of `Math`. Those that take any number of arguments are given here for two. */
export const MATH: Readonly<Record<string, Operation>> = Object.fromEntries([
  ...named(
    "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh cbrt log2 log10",
    () => ({}),
  ),
  ...named("exp expm1 log log1p", (name) => ({ column: `pomp_lanes_${name}` })),
  ...named("sqrt floor ceil trunc", (name) => ({ vector: `pomp_v_${name}($0)` })),
  ...named("abs", () => ({ scalar: "fabs($0)", vector: "pomp_v_abs($0)" })),
  ...named("round", () => ({ scalar: "pomp_js_round($0)", vector: "pomp_v_round($0)" })),
  ...named("sign clz32", (name) => ({ scalar: `pomp_js_${name}($0)` })),
  ...named("fround", () => ({ scalar: "(float)$0" })),
  ...named("atan2 hypot", (name) => ({ scalar: `${name}($0, $1)` })),
  ...named("max min", (name) => ({
    scalar: `pomp_js_${name}($0, $1)`,
    vector: `pomp_v_${name}($0, $1)`,
  })),
  ["pow", BINARY["**"]],
  ["imul", bitwise(Math.imul, "*", "uint32")],
]);
