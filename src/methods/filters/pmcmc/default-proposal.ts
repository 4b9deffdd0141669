import type { Model } from "../../../model/types";
import { variance } from "../../../numeric/moments";
import { quantiles } from "../../../numeric/quantile";
import { zipRecord } from "../../../model/columns";
import { mvnRwAdaptive } from "../../posterior/mcmc/proposals";
import type { RandomWalk } from "../../posterior/mcmc/proposals";
import { priorDraws } from "../../posterior/prior";

const DRAWS = 500;
/** The first steps, as a share of the prior's spread. */
const FIRST_STEP = 0.1;
/** The interquartile range of a standard normal. */
const NORMAL_IQR = 1.349;
/** A smaller step than this would nearly always round to none. */
const LEAST_WHOLE_STEP = 0.7;

/** An estimated likelihood lowers the acceptance rate that is within reach, and the one that is best. */
const ADAPTATION = { scaleStart: 1, shapeStart: 50, target: 0.15, maxScaling: 1000 };

/** An adaptive random walk over the parameters that the prior varies. */
export function defaultProposal(model: Model): RandomWalk {
  const { names, values } = priorDraws(model, DRAWS);
  const whole = names.filter((_, j) => values[j].every(Number.isInteger));
  const sds = values.map((draws, j) => {
    const [low, high] = quantiles(draws, [0.25, 0.75]);
    const sd = FIRST_STEP * ((high - low) / NORMAL_IQR || Math.sqrt(variance(draws)));
    return whole.includes(names[j]) ? Math.max(sd, LEAST_WHOLE_STEP) : sd;
  });
  return { ...mvnRwAdaptive({ rwSd: zipRecord(names, sds), ...ADAPTATION }), whole };
}
