// `dist.truncated(…)`, and `cdf` and `quantile` of any distribution of one number.
import { checkCdfArgument, checkProbability } from "../../random/cumulative/invert";
import { dist } from "../../random/dist";
import type { Distribution } from "../../random/distribution";
import type { Member } from "../../random/member";
import type { Bounds } from "../../random/truncated";
import { lawOperation, remade, type LawKind, type Question } from "../cumulative";
import type { Atom } from "../ir";
import { AND, BINARY, IS_NAN, MATH, NOT, OR } from "../operations";
import type { Builder } from "./builder";
import { eachOption, expect, mapOptions } from "./choose";
import { draw, dropCheck, isLaw, lawOf, score } from "./distributions";
import { eachEntry, ownValue } from "./members";
import { toNumber } from "./operators";
import type { Lowering } from "./scope";
import { ABSENT, Law, isArray, isNumber, numberOf, typeOf, type Value } from "./values";

const UNBOUNDED = [-Infinity, Infinity] as const;

function kindOf({ family, bounds }: Law): LawKind {
  return { family: family as LawKind["family"], isTruncated: bounds !== undefined };
}

function operandsOf({ args: [a, b = 0, c = 0], bounds = UNBOUNDED }: Law): Atom[] {
  return [...bounds, a, b, c];
}

function ask(b: Builder, question: Question, law: Law, ...rest: Atom[]): Atom {
  return b.compute(lawOperation(question, kindOf(law)), ...operandsOf(law), ...rest);
}

/** The two bounds in an object of options. The function itself words each error. */
function boundsOf(lowering: Lowering, given: Value): Atom[] {
  const { b } = lowering;
  const refuse = (bounds: unknown): unknown => dist.truncated(dist.normal(), bounds as Bounds);
  const isOptions = (it: Value): boolean =>
    typeOf(it) === "object" && it !== null && !isArray(it) && !isLaw(it);
  const options = expect(b, given, isOptions, refuse);
  const names = ["lower", "upper"];
  eachEntry(
    lowering,
    options,
    (name) => void (names.includes(name) || b.fail(() => refuse({ [name]: 0 }))),
    { inOrder: false },
  );
  return names.map((name, end) => {
    const found = eachOption(b, options, (it) => ownValue(lowering, it, name));
    const value = mapOptions(b, found, (it) =>
      it === ABSENT || it === undefined ? UNBOUNDED[end] : it,
    );
    return toNumber(
      b,
      expect(b, value, isNumber, (shown) => refuse({ [name]: shown })),
    );
  });
}

export function makeTruncated(
  lowering: Lowering,
  [distribution, options]: readonly Value[],
): Value {
  const { b } = lowering;
  const isScalar = (it: Value): boolean =>
    (lawOf(it)?.family ?? "eulerMultinomial") !== "eulerMultinomial";
  const bases = expect(b, distribution, isScalar, (shown) =>
    dist.truncated(shown as Distribution, {}),
  );
  const [lower, upper] = boundsOf(lowering, options);
  return eachOption(b, bases, (value) => {
    const base = lawOf(value) as Law;
    const [least, most] = base.bounds ?? [];
    const law = new Law(base.family, base.args, undefined, [
      least === undefined ? lower : b.compute(MATH.max, lower, least),
      most === undefined ? upper : b.compute(MATH.min, upper, most),
    ]);
    // The log mass is NaN for whatever is refused, the family's own arguments included.
    dropCheck(b, base);
    const isRefused = b.compute(IS_NAN, ask(b, "logMass", law));
    b.failIf(isRefused, (numbers) => remade(kindOf(law), numbers), ...operandsOf(law));
    return law;
  });
}

function isOutside(b: Builder, { bounds = UNBOUNDED }: Law, x: Atom): Atom {
  return b.compute(OR, b.compute(BINARY["<"], x, bounds[0]), b.compute(BINARY[">"], x, bounds[1]));
}

/** As `Truncated.sample`: a plain draw if it fits, or else a quantile. */
export function drawTruncated(b: Builder, law: Law, rng: Value): Value {
  const first = draw(b, law, rng);
  const inverted = (): Value => {
    const chance = toNumber(b, draw(b, new Law("uniform", [0, 1]), rng));
    return numberOf(ask(b, "quantile", law, chance));
  };
  return b.branch(isOutside(b, law, toNumber(b, first)), inverted, () => first);
}

export function scoreTruncated(lowering: Lowering, law: Law, x: Value): Value {
  const { b } = lowering;
  const plain = toNumber(b, score(lowering, law, x));
  const scaled = b.compute(BINARY["-"], plain, ask(b, "logMass", law));
  return numberOf(b.select(isOutside(b, law, toNumber(b, x)), -Infinity, scaled));
}

export function truncatedMoment(b: Builder, law: Law, name: "mean" | "variance"): Value {
  return numberOf(ask(b, name, law));
}

/** `.cdf(x)` or `.quantile(p)`. */
export function cumulative(b: Builder, law: Law, name: "cdf" | "quantile", given: Value): Value {
  if (law.family === "eulerMultinomial")
    b.fail(() => (dist.eulerMultinomial(1, [1], 1) as Member<number[]>).cdf(0));
  const x = toNumber(
    b,
    expect(b, given, isNumber, name === "cdf" ? checkCdfArgument : checkProbability),
  );
  if (name === "quantile") {
    const isProbability = b.compute(
      AND,
      b.compute(BINARY[">="], x, 0),
      b.compute(BINARY["<="], x, 1),
    );
    b.failIf(b.compute(NOT, isProbability), ([p]) => checkProbability(p), x);
  }
  return numberOf(ask(b, name, law, x));
}
