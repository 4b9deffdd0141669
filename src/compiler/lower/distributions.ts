// `dist.X(…)` and `rng.X(…)`.
import { dist } from "../../random/dist";
import type { DistributionName } from "../../random/families";
import { multinomial } from "../../random/joint/multinomial";
import { describeDistribution } from "../../random/member";
import { chanceOfLeaving } from "../../random/samplers/hazard";
import { describeTruncated } from "../../random/truncated";
import { EACH_PARTICLE, Variable } from "../ir";
import type { Atom, Instruction } from "../ir";
import type { Builder } from "./builder";
import { eachOption, expect, mapOptions } from "./choose";
import { isJointLaw } from "./joint";
import { collapse, elementsOf, makeList, orUndefined } from "./lists";
import { toNumber } from "./operators";
import type { Lowering } from "./scope";
import { Unsupported } from "./unsupported";
import { Law, Stream, isArray, isNumber, nounOf, numberOf, type Value } from "./values";

interface Family {
  /** One for each argument; undefined where it must be given. */
  readonly defaults: readonly (number | undefined)[];
  /** The mean and the variance. It is lowered like a user's function, so it may use only `Math`. */
  readonly moments: (...args: never[]) => unknown[];
}

const family = (
  defaults: Family["defaults"],
  moments: (...args: number[]) => unknown[],
): Family => {
  return { defaults, moments };
};
const GIVEN = undefined;

const FAMILIES: Record<DistributionName, Family> = {
  uniform: family([0, 1], (min, max) => [min / 2 + max / 2, (max - min) ** 2 / 12]),
  logUniform: family([GIVEN, GIVEN], (min, max) => {
    const wide = max / min < 1e300 ? Math.log(max / min) : Math.log(max) - Math.log(min);
    const span = max < 2 * min ? Math.log1p((max - min) / min) : wide;
    const [mean, h] = [(max - min) / span, span / 2];
    const y = h * h;
    const excess = h < 0.03 ? (y / 3) * (1 - (y / 15) * (1 - y / 10.5)) : h / Math.tanh(h) - 1;
    return [mean, mean * mean * excess];
  }),
  normal: family([0, 1], (mean, sd) => [mean, sd * sd]),
  logNormal: family([0, 1], (m, s) => [
    Math.exp(m + 0.5 * s * s),
    Math.expm1(s * s) * Math.exp(2 * m + s * s),
  ]),
  exponential: family([1], (rate) => [1 / rate, (1 / rate) ** 2]),
  gamma: family([GIVEN, 1], (shape, scale) => [shape * scale, shape * scale * scale]),
  beta: family([GIVEN, GIVEN], (a, b) => [
    a / (a + b),
    ((a / (a + b)) * (b / (a + b))) / (a + b + 1),
  ]),
  studentT: family([GIVEN, 0, 1], (df, location, scale) => [
    df > 1 ? location : NaN,
    df > 2 ? (scale * scale) / (1 - 2 / df) : df > 1 ? Infinity : NaN,
  ]),
  poisson: family([GIVEN], (mean) => [mean, mean]),
  binomial: family([GIVEN, GIVEN], (n, p) => [n * p, n * p * (1 - p)]),
  negBinomial: family([GIVEN, GIVEN], (size, mu) => [mu, mu * (1 + mu / size)]),
  betaBinomial: family([GIVEN, GIVEN, GIVEN], (n, p, theta) => [
    n * p,
    n * p * (1 - p) * ((theta + n) / (theta + 1)),
  ]),
  gammaWhiteNoise: family([GIVEN, GIVEN], (sigma, dt) => [dt, dt * sigma * sigma]),
  eulerMultinomial: {
    defaults: [GIVEN, GIVEN, GIVEN],
    moments: (
      leaving: (hazard: number) => number,
      size: number,
      dt: number,
      ...rates: number[]
    ) => {
      const total = rates.reduce((sum, rate) => sum + rate, 0);
      const chances = rates.map((rate) => (rate === 0 ? 0 : (rate / total) * leaving(total * dt)));
      return [chances.map((p) => size * p), chances.map((p) => size * p * (1 - p)), chances];
    },
  },
};

export function isFamily(name: Value): name is DistributionName {
  return typeof name === "string" && Object.hasOwn(FAMILIES, name);
}

const MAKERS = new Map(
  Object.keys(FAMILIES)
    .filter(isFamily)
    .map((name) => [dist[name] as Value, name]),
);

/** The name of the member of `dist` that a function is. */
export function familyOf(maker: Value): DistributionName | undefined {
  return MAKERS.get(maker);
}

/** How many numbers a draw has. */
function widthOf({ family, args }: Law): number {
  return family === "eulerMultinomial" ? args.length - 2 : 1;
}

function emitScore(b: Builder, { family, args }: Law, values: readonly Atom[]): Instruction {
  return b.emit({ kind: "score", family }, [new Variable(EACH_PARTICLE)], [...args, ...values]);
}

/** Scoring a missing value checks the arguments, and does nothing else. */
function emitCheck(b: Builder, law: Law): Instruction {
  return emitScore(b, law, new Array(widthOf(law)).fill(NaN));
}

/** Says that the arguments are about to be checked, on every path that is open now. */
export function dropCheck(b: Builder, law: Value): void {
  if (law instanceof Law && law.check?.guard === b.guard) law.check.guard = 0;
}

/** Checks a distribution's arguments where it is not otherwise used. */
export function checkLaw(b: Builder, law: Law): void {
  emitCheck(b, law);
}

export function makeLaw(
  lowering: Lowering,
  name: DistributionName,
  given: readonly Value[],
): Value {
  const { b } = lowering;
  const isMultinomial = name === "eulerMultinomial";
  // The distribution itself words the error, given that argument among harmless ones.
  const refuse = (a: number, shown: unknown): unknown =>
    Reflect.apply(dist[name], dist, [1, isMultinomial ? [1] : 1, 1].with(a, shown as number));
  const numberAt = (a: number): Atom => {
    const standard = FAMILIES[name].defaults[a];
    const value = mapOptions(b, given[a], (it) => (it === undefined ? standard : it));
    return toNumber(
      b,
      expect(b, value, isNumber, (shown) => refuse(a, shown)),
    );
  };
  const checked = (args: Atom[]): Law => new Law(name, args, emitCheck(b, new Law(name, args)));
  if (!isMultinomial) return checked(FAMILIES[name].defaults.map((_, a) => numberAt(a)));

  const first = [numberAt(0), numberAt(2)];
  const lists = expect(b, collapse(lowering, given[1]), isArray, (shown) => refuse(1, shown));
  return eachOption(b, lists, (list) => {
    const rates = elementsOf(lowering, list).map((rate, r) => {
      const error = (shown: unknown): unknown => refuse(1, [...new Array(r).fill(1), shown]);
      return toNumber(b, expect(b, orUndefined(b, rate), isNumber, error));
    });
    return checked([...first, ...rates]);
  });
}

/** A distribution that the function made, or one of ours from outside it. */
export function lawOf(value: Value): Law | undefined {
  if (value instanceof Law) return value;
  const truncated = describeTruncated(value);
  if (truncated) {
    const [base, { lower = -Infinity, upper = Infinity }] = truncated.args;
    const { family, args } = lawOf(base) as Law;
    return new Law(family, args, undefined, [lower, upper]);
  }
  const { name, args = [] } = describeDistribution(value) ?? {};
  if (name !== "eulerMultinomial") return name && new Law(name, args as number[]);
  return new Law(name, [args[0], args[2], args[1]].flat());
}

/** Whether a value is any distribution of `dist`. */
export function isLaw(value: Value): boolean {
  return lawOf(value) !== undefined || isJointLaw(value);
}

export function draw(b: Builder, law: Law, rng: Value): Value {
  if (!(rng instanceof Stream)) throw new Unsupported(`it draws from ${nounOf(rng)}, not from rng`);
  if (rng.refusal) b.fail(rng.refusal);
  dropCheck(b, law);
  const to = Array.from({ length: widthOf(law) }, () => new Variable(EACH_PARTICLE));
  b.emit({ kind: "draw", family: law.family }, to, law.args);
  return law.family === "eulerMultinomial" ? makeList(b, to.map(numberOf)) : numberOf(to[0]);
}

export function score(lowering: Lowering, law: Law, given: Value): Value {
  const { b } = lowering;
  const { family } = law;
  const example = (): { logDensity(x: unknown): number } =>
    Reflect.apply(dist[family], dist, [1, family === "eulerMultinomial" ? [1] : 1, 1]);
  const scored = (values: readonly Value[], wrap: (shown: unknown) => unknown): Value => {
    const error = (shown: unknown): unknown => example().logDensity(wrap(shown));
    const atoms = values.map((x) => toNumber(b, expect(b, orUndefined(b, x), isNumber, error)));
    return numberOf(emitScore(b, law, atoms).to[0]);
  };
  dropCheck(b, law);
  if (family !== "eulerMultinomial") return scored([given], (shown) => shown);
  return eachOption(b, given, (counts) => {
    const values = isArray(counts) ? elementsOf(lowering, counts) : undefined;
    if (values?.length !== widthOf(law)) return b.fail(() => example().logDensity([]));
    return scored(values, (shown) => [shown]);
  });
}

/** `.mean`, `.variance` or `.covariance`. */
export function moment(lowering: Lowering, law: Law, name: string): Value {
  const isSeveral = law.family === "eulerMultinomial";
  const position = ["mean", "variance", ...(isSeveral ? ["covariance"] : [])].indexOf(name);
  if (position < 0) throw new Unsupported(`it reads "${name}" of a distribution`);
  const args = law.args.map(numberOf);
  if (isSeveral) args.unshift(chanceOfLeaving);
  const found = lowering.read(lowering.inline(FAMILIES[law.family].moments, args), position);
  if (name !== "covariance") return found;
  // The third of that family's moments is the chance of each route.
  return lowering.inline(multinomial.covariance, [found, numberOf(law.args[0])]);
}
