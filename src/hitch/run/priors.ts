import { PompError } from "../../base/errors";
import { nearestName } from "../../base/suggest";
import type { Prior } from "../../model/types";
import { badDensity, badValue } from "../failure";
import type { Context } from "../site";
import type { Block, Workhorses } from "../types";
import { priorWalk } from "./prior-walk";

const NOTHING = new Float64Array(0);

/** One whole set of parameters as a block of one particle with no states. */
export function parameterBlock(params: Float64Array): Block {
  return { start: 0, count: 1, stride: 1, x: NOTHING, params, varying: NOTHING };
}

function checkHasValues(prior: Prior, params: readonly string[]): void {
  const name = Object.keys(prior).find((each) => !params.includes(each));
  if (name === undefined) return;
  const near = nearestName(
    name,
    params.filter((other) => !Object.hasOwn(prior, other)),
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
  return {
    rprior(params, rng) {
      walk(params, (distribution, index) => {
        const value = distribution.sample(rng);
        if (typeof value !== "number" || Number.isNaN(value))
          throw inPrior(badValue(names[index], value));
        params[index] = value;
        return true;
      });
    },
    dprior(params) {
      let sum = 0;
      walk(params, (distribution, index) => {
        try {
          const density = distribution.logDensity(params[index]);
          if (!(density < Infinity)) throw badDensity(density, names[index]);
          sum += density;
          return density > -Infinity;
        } catch (error) {
          if (!(error instanceof PompError)) throw error;
          throw inPrior(error, [`parameters: ${names[index]} = ${params[index]}`]);
        }
      });
      return sum;
    },
  };
}
