import { PompError } from "../../base/errors";
import { nearestName } from "../../base/suggest";
import { arrayNamed, arraysIn, splitFlatName, wholeNames } from "../../model/arrays/names";
import type { Prior } from "../../model/types";
import { badDensity, badValue } from "../failure";
import type { Context } from "../site";
import type { Block, Workhorses } from "../types";
import { outsideArray } from "./prior-room";
import { drawPart, priorWalk, type Part } from "./prior-walk";

const NOTHING = new Float64Array(0);

/** One whole set of parameters as a block of one particle with no states. */
export function parameterBlock(params: Float64Array): Block {
  return { start: 0, count: 1, stride: 1, x: NOTHING, params, varying: NOTHING };
}

function checkHasValues(prior: Prior, params: readonly string[]): void {
  const name = Object.keys(prior).find(
    (each) => !params.includes(each) && !arrayNamed(each, params),
  );
  if (name === undefined) return;
  const array = arraysIn(params).get(splitFlatName(name)?.name ?? "");
  if (array) throw outsideArray(name, array.shape);
  const near = nearestName(
    name,
    wholeNames(params).filter((other) => !Object.hasOwn(prior, other)),
  );
  const guess = near === undefined ? "" : `Did you mean "${near}"? If not: `;
  throw new PompError(`"${name}" has a prior, but is not among the parameters`, {
    hint: `${guess}Give it a value with .with({ params: { ${name}: … } }).`,
  });
}

function inPrior(error: PompError, details: string[] = []): PompError {
  return new PompError(`prior: ${error.headline}`, { details, hint: error.hint });
}

/** `rprior` and `dprior` from a record of distributions. */
export function priorWorkhorses(
  { layout: { params: names }, definition }: Context,
  prior: Prior,
): Pick<Workhorses, "rprior" | "dprior"> {
  checkHasValues(prior, names);
  const walk = priorWalk(prior, names, definition.userdata);
  const checkDraw = (value: unknown, name: string): void => {
    if (typeof value !== "number" || Number.isNaN(value)) throw inPrior(badValue(name, value));
  };
  const densityOf = (part: Part, params: Float64Array): number => {
    if (!part.joint) return part.distribution.logDensity(params[part.at]);
    const values = part.at.map((index) => params[index]);
    // A joint distribution would take NaN for a missing value, and leave it out.
    return values.some(Number.isNaN) ? NaN : part.distribution.logDensity(values);
  };
  return {
    rprior(params, rng) {
      walk(params, (part) => {
        drawPart(part, params, names, rng, checkDraw);
        return true;
      });
    },
    dprior(params) {
      let sum = 0;
      walk(params, (part) => {
        try {
          const density = densityOf(part, params);
          if (!(density < Infinity)) throw badDensity(density, names[[part.at].flat()[0]]);
          sum += density;
          return density > -Infinity;
        } catch (error) {
          if (!(error instanceof PompError)) throw error;
          const values = [part.at].flat().map((index) => `${names[index]} = ${params[index]}`);
          throw inPrior(error, [`parameters: ${values.join(", ")}`]);
        }
      });
      return sum;
    },
  };
}
