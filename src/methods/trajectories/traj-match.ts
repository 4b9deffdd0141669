/* eslint-disable require-yield -- one trajectory cannot be shared among threads */
import { PompError } from "../../base/errors";
import { sumOf } from "../../numeric/moments";
import { describeObservation } from "../filters/particle-filter/failures";
import { matchMethod } from "../matching/match";
import { objfunMethod, type Criterion } from "../matching/objective";
import type { FlowSettings } from "./flow";
import { oneTrajectory, requireLikelihood, rowLogLiks, skeletonRunner } from "./trajectory";

const trajectoryLikelihood: Criterion<FlowSettings> = {
  objfun: "trajObjfun",
  match: "trajMatch",
  valueName: "negative log likelihood",
  display: {
    verb: "trajectory",
    options: ["odeControl"],
    *plan(model, options, run) {
      return oneTrajectory(model, options, run);
    },
  },
  prepare(model, { odeControl }, run) {
    const statesAt = skeletonRunner(model, odeControl, run.seed, run);
    const horses = requireLikelihood(model);
    horses.notes.forEach(run.warn);
    return function* (params) {
      const logLiks = rowLogLiks({ ...model, params, states: statesAt(params) }, horses);
      const k = logLiks.indexOf(-Infinity);
      if (k < 0) return -sumOf(logLiks);
      throw new PompError(
        `the trajectory cannot give the data at ${describeObservation(model, k)}`,
        {
          hint: "Try other parameters, or a measurement model under which nothing is impossible.",
        },
      );
    };
  },
};

export const trajObjfun = objfunMethod(trajectoryLikelihood);
export const trajMatch = matchMethod(trajectoryLikelihood);
