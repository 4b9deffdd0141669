import { lookup } from "../../model/covariates";
import { makeNow, NOW_COVARS, NOW_T, type Context } from "../site";

/** The `now` array of one set of workhorses, and the way to set it. */
export interface Clock {
  readonly now: Float64Array;
  /** The covariates' part of `now`. */
  readonly covars: Float64Array;
  /** Sets the time and the covariates, and gives `now`. */
  at(t: number): Float64Array;
}

export function makeClock({ layout, definition: { covar } }: Context): Clock {
  const now = makeNow(layout);
  const covars = now.subarray(NOW_COVARS, NOW_COVARS + layout.covars.length);
  return {
    now,
    covars,
    at(t) {
      now[NOW_T] = t;
      if (covar) lookup(covar, t, covars);
      return now;
    },
  };
}
