// Distributions of a whole array. Their own functions are lowered, down to scalar draws and scores.
import { dist } from "../../random/dist";
import { argumentsOf, checkMatrixSize, JOINT_FAMILIES } from "../../random/joint/families";
import { isJointName, notArray, notNumber, type JointName } from "../../random/joint/families";
import type { Rule } from "../../random/joint/family";
import { JointMember, noCumulative } from "../../random/joint/joint-member";
import { eachOption, expect } from "./choose";
import { collapse, elementsOf, makeList, orUndefined } from "./lists";
import { toNumber } from "./operators";
import type { Lowering } from "./scope";
import { Unsupported } from "./unsupported";
import { isArray, isNumber, JointLaw, nounOf, Stream, type Value } from "./values";

/** The name of the member of `dist` that a function is, if it makes a joint distribution. */
export function jointFamilyOf(maker: Value): JointName | undefined {
  return Object.keys(JOINT_FAMILIES)
    .filter(isJointName)
    .find((name) => dist[name] === maker);
}

/** Whether a value is a joint distribution that the function made, or one of ours from outside it. */
export function isJointLaw(value: Value): boolean {
  return value instanceof JointLaw || JointMember.nameOf(value) !== undefined;
}

/** As `readNumbers`. Gives `use` the copy, and its length if it is an array. */
function withNumbers(
  lowering: Lowering,
  { what, rank, length }: { what: string; rank: number; length?: number },
  given: Value,
  use: (copy: Value, length?: number) => Value = (copy) => copy,
): Value {
  const { b } = lowering;
  if (rank === 0) {
    const error = (shown: unknown): unknown => notNumber(what, shown);
    return use(expect(b, orUndefined(b, given), isNumber, error), length);
  }
  const error = (shown: unknown): unknown => notArray(what, length, shown);
  const lists = expect(b, collapse(lowering, orUndefined(b, given)), isArray, error);
  return eachOption(b, lists, (list) => {
    const values = elementsOf(lowering, list);
    const own = values.length;
    if (own === 0 || own !== (length ?? own)) b.fail(() => error(new Array(own)));
    if (rank === 2) {
      try {
        checkMatrixSize(what, own);
      } catch (refusal) {
        b.fail(() => refusal);
      }
    }
    const copies = b.map(values, (value, i) =>
      withNumbers(lowering, { what: `${what}[${i}]`, rank: rank - 1, length }, value),
    );
    return use(makeList(b, copies), own);
  });
}

function enforce(lowering: Lowering, rule: Rule<never>, args: readonly Value[]): void {
  const { b } = lowering;
  const found = elementsOf(lowering, lowering.inline(rule.test, args));
  const [isBroken, ...shown] = found.map((value) => toNumber(b, value));
  b.failIf(isBroken, (numbers) => rule.error(...numbers), ...shown);
}

export function makeJoint(lowering: Lowering, name: JointName, given: readonly Value[]): Value {
  const family = JOINT_FAMILIES[name];
  const wanted = argumentsOf(name);
  const read = (args: readonly Value[], length?: number): Value => {
    if (args.length < wanted.length) {
      const next = { ...wanted[args.length], length };
      return withNumbers(lowering, next, given[args.length], (copy, n) => read([...args, copy], n));
    }
    const operands = [lowering.inline(family.prepare, args), ...args];
    for (const rule of family.rules) enforce(lowering, rule, operands);
    return new JointLaw(name, length as number, operands);
  };
  return read([]);
}

function jointLawOf(lowering: Lowering, value: Value): JointLaw {
  const made = JointMember.describe(value);
  return (made ? makeJoint(lowering, made.name, made.args) : value) as JointLaw;
}

/** `.mean`, `.variance` or `.covariance`. */
export function readJoint(lowering: Lowering, value: Value, name: string): Value {
  if (name !== "mean" && name !== "variance" && name !== "covariance")
    throw new Unsupported(`it reads "${name}" of a distribution`);
  const { family, operands } = jointLawOf(lowering, value);
  return lowering.inline(JOINT_FAMILIES[family][name], operands);
}

type Maker = (a: number, b: number) => { logDensity(x: number): number };
const scoreBy = (maker: Maker) => (x: number, a: number, b: number) => maker(a, b).logDensity(x);

export function callJoint(lowering: Lowering, value: Value, name: string, given: Value): Value {
  const { b } = lowering;
  const { family, length, operands } = jointLawOf(lowering, value);
  const { sample, logDensity, valueRule, scalar, prepare } = JOINT_FAMILIES[family];
  if (name === "cdf" || name === "quantile") return b.fail(() => noCumulative(family));
  if (name === "sample") {
    return eachOption(b, given, (rng) => {
      if (rng instanceof Stream) return lowering.inline(sample, [rng, ...operands]);
      throw new Unsupported(`it draws from ${nounOf(rng)}, not from rng`);
    });
  }
  if (name !== "logDensity") throw new Unsupported(`it calls "${name}" of a distribution`);
  return withNumbers(lowering, { what: `${family}'s x`, rank: 1, length }, given, (x) => {
    if (valueRule) enforce(lowering, valueRule, [x]);
    const score = lowering.inline(scoreBy, [dist[scalar]]);
    return lowering.inline(logDensity, [x, score, prepare, ...operands]);
  });
}
