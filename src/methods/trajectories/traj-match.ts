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
    let calls = 0;
    return function* (params) {
      // Watching costs time, and a fit's own trajectory is watched when it is shown.
      const states = statesAt(params, calls++ === 0 ? run.warn : undefined);
      const logLiks = rowLogLiks({ ...model, params, states }, horses);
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
