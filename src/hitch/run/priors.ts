import { PompError } from "../../base/errors";
import { nearestName } from "../../base/suggest";
import type { Components } from "../../model/types";
import { badDensity, badValue } from "../failure";
import type { Context } from "../site";
import type { Block, Workhorses } from "../types";

const NOTHING = new Float64Array(0);

/** One whole set of parameters as a block of one particle with no states. */
export function parameterBlock(params: Float64Array): Block {
  return { start: 0, count: 1, stride: 1, x: NOTHING, params, varying: NOTHING };
}

/** `rprior` and `dprior` from a record of independent distributions. */
export function independentPrior(
  { layout }: Context,
  prior: NonNullable<Components["prior"]>,
): Pick<Workhorses, "rprior" | "dprior"> {
  const names = Object.keys(prior);
  const distributions = Object.values(prior);
  const indices = names.map((name) => {
    if (layout.params.includes(name)) return layout.params.indexOf(name);
    const near = nearestName(
      name,
      layout.params.filter((other) => !names.includes(other)),
    );
    const guess = near === undefined ? "" : `Did you mean "${near}"? If not: `;
    throw new PompError(`"${name}" has a prior, but is not among the parameters`, {
      hint: `${guess}Give it a value with .with({ params: { ${name}: … } }).`,
    });
  });
  const inPrior = (error: PompError, details: string[] = []): PompError =>
    new PompError(`prior: ${error.headline}`, { details, hint: error.hint });
  return {
    rprior(params, rng) {
      for (let j = 0; j < indices.length; j++) {
        const value = distributions[j].sample(rng);
        if (typeof value !== "number" || Number.isNaN(value))
          throw inPrior(badValue(names[j], value));
        params[indices[j]] = value;
      }
    },
    dprior(params) {
      let sum = 0;
      for (let j = 0; j < indices.length; j++) {
        const value = params[indices[j]];
        try {
          const density = distributions[j].logDensity(value);
          if (!(density < Infinity)) throw badDensity(density, names[j]);
          sum += density;
        } catch (error) {
          if (!(error instanceof PompError)) throw error;
          throw inPrior(error, [`parameters: ${names[j]} = ${value}`]);
        }
      }
      return sum;
    },
  };
}
