import { lookup } from "../../model/covariates";
import type { RowInputs } from "../../model/inputs";
import { makeNow, NOW_COVARS, NOW_T, type Context } from "../site";

/** The `now` array of one set of workhorses, and the way to set it. */
export interface Clock {
  readonly now: Float64Array;
  /** The covariates' part of `now`. */
  readonly covars: Float64Array;
  /** Sets the time, the covariates and any inputs, and gives `now`. */
  at(t: number, inputs?: RowInputs): Float64Array;
}

export function makeClock({ layout, definition: { covar } }: Context): Clock {
  const now = makeNow(layout);
  const covars = now.subarray(NOW_COVARS, NOW_COVARS + layout.covars.length);
  const tabled = covar?.columns.names.length ?? 0;
  return {
    now,
    covars,
    at(t, inputs) {
      now[NOW_T] = t;
      if (covar) lookup(covar, t, covars);
      if (inputs) covars.fill(NaN, tabled).set(inputs, tabled);
      return now;
    },
  };
}
