import type { DistributionName } from "../../../random/arguments";
import { dist } from "../../../random/dist";
import { describeDistribution } from "../../../random/member";
import { NO_RNG } from "../../run/inputs";
import { Unsupported, type Builder } from "./builder";
import type { Variable } from "./ir";
import { elementsOf, getMember, makeList } from "./members";
import { nounOf, toNumber } from "./operators";
import { eachCase } from "./cell";
import type { Lowering } from "./scope";
import { Law, numberOf, Stream, type Value } from "./values";

interface Family {
  /** One for each argument; NaN, which every distribution refuses, where there is none. */
  readonly defaults: readonly number[];
  /** The mean and the variance. It is lowered like a user's function, so it may use only `Math`. */
  readonly moments: (...args: number[]) => unknown[];
}

const family = (defaults: number[], moments: Family["moments"]): Family => ({ defaults, moments });

const FAMILIES: Record<DistributionName, Family> = {
  uniform: family([0, 1], (min, max) => [min / 2 + max / 2, (max - min) ** 2 / 12]),
  normal: family([0, 1], (mean, sd) => [mean, sd * sd]),
  logNormal: family([0, 1], (m, s) => [
    Math.exp(m + 0.5 * s * s),
    Math.expm1(s * s) * Math.exp(2 * m + s * s),
  ]),
  exponential: family([1], (rate) => [1 / rate, (1 / rate) ** 2]),
  gamma: family([NaN, 1], (shape, scale) => [shape * scale, shape * scale * scale]),
  beta: family([NaN, NaN], (a, b) => [a / (a + b), ((a / (a + b)) * (b / (a + b))) / (a + b + 1)]),
  studentT: family([NaN, 0, 1], (df, location, scale) => [
    df > 1 ? location : NaN,
    df > 2 ? (scale * scale) / (1 - 2 / df) : df > 1 ? Infinity : NaN,
  ]),
  poisson: family([NaN], (mean) => [mean, mean]),
  binomial: family([NaN, NaN], (n, p) => [n * p, n * p * (1 - p)]),
  negBinomial: family([NaN, NaN], (size, mu) => [mu, mu * (1 + mu / size)]),
  betaBinomial: family([NaN, NaN, NaN], (n, p, theta) => [
    n * p,
    n * p * (1 - p) * ((theta + n) / (theta + 1)),
  ]),
  gammaWhiteNoise: family([NaN, NaN], (sigma, dt) => [dt, dt * sigma * sigma]),
  eulerMultinomial: family([NaN, NaN], (size, dt, ...rates) => {
    const total = rates.reduce((sum, rate) => sum + rate, 0);
    const chances = rates.map((rate) =>
      rate === 0 ? 0 : (rate / total) * -Math.expm1(-total * dt),
    );
    return [chances.map((p) => size * p), chances.map((p) => size * p * (1 - p))];
  }),
};

export function isFamily(name: string): name is DistributionName {
  return Object.hasOwn(FAMILIES, name);
}

/** The name of the member of `dist` that a function is. */
export function familyOf(maker: Value): DistributionName | undefined {
  return Object.keys(FAMILIES)
    .filter(isFamily)
    .find((name) => dist[name] === maker);
}

/** A distribution. Its arguments are checked when it is used. */
export function makeLaw(b: Builder, name: DistributionName, args: readonly Value[]): Value {
  if (name === "eulerMultinomial") {
    return eachCase(b, args[1], (rates) => {
      const all = [args[0], args[2], ...(rates === undefined ? [NaN] : elementsOf(b, rates))];
      return new Law(
        name,
        all.map((arg) => toNumber(b, arg)),
      );
    });
  }
  const atoms = FAMILIES[name].defaults.map((standard, a) =>
    toNumber(
      b,
      eachCase(b, args[a], (arg) => (arg === undefined ? standard : arg)),
    ),
  );
  return new Law(name, atoms);
}

/** A distribution that the component made, or one of ours from outside it. */
export function lawOf(b: Builder, value: Value): Law | undefined {
  if (value instanceof Law) return value;
  const outer = describeDistribution(value);
  return outer && (makeLaw(b, outer.name, outer.args) as Law);
}

/** How many numbers a draw has. */
function widthOf({ family, args }: Law): number {
  return family === "eulerMultinomial" ? args.length - 2 : 1;
}

export function draw(b: Builder, law: Law, rng: Value): Value {
  if (!(rng instanceof Stream)) throw new Unsupported(`it draws from ${nounOf(rng)}, not from rng`);
  if (!rng.mayDraw) b.fail(() => NO_RNG.uniform() as never);
  const to = Array.from({ length: widthOf(law) }, (): Variable => b.variable());
  b.emit({ kind: "draw", family: law.family, to, args: law.args });
  return law.family === "eulerMultinomial" ? makeList(b, to.map(numberOf)) : numberOf(to[0]);
}

function scoreAll(b: Builder, law: Law, values: readonly Value[]): Value {
  if (values.length !== widthOf(law)) throw new Unsupported("it needs one count for each rate");
  const to = b.variable();
  const args = [...law.args, ...values.map((value) => toNumber(b, value))];
  b.emit({ kind: "score", family: law.family, to: [to], args });
  return numberOf(to);
}

export function score(b: Builder, law: Law, value: Value): Value {
  if (law.family !== "eulerMultinomial") return scoreAll(b, law, [value]);
  return eachCase(b, value, (counts) => scoreAll(b, law, elementsOf(b, counts)));
}

/** `.mean` or `.variance`. */
export function moment(lowering: Lowering, law: Law, name: string): Value {
  const { b } = lowering;
  const position = ["mean", "variance"].indexOf(name);
  if (position < 0) throw new Unsupported(`it reads "${name}" of a distribution`);
  // Scoring a missing value checks the arguments, and does nothing else.
  scoreAll(b, law, new Array(widthOf(law)).fill(NaN));
  return getMember(
    b,
    lowering.inline(FAMILIES[law.family].moments, law.args.map(numberOf)),
    position,
  );
}
