import { PompError } from "../../../base/errors";
import { errorOf } from "../../../compiler/ir";
import { Bailout } from "../../../compiler/lower/unsupported";
import { scoreNonCount, type DistributionName } from "../../../random/arguments";
import { dist } from "../../../random/dist";
import { badDensity, badRate, badValue } from "../../failure";
import { blame } from "../../run/called";
import { tooManyEvents } from "../../run/events";
import { NO_RNG } from "../../run/inputs";
import { makeNow, NOW_COVARS, type Site } from "../../site";
import { isCovariance, isDensity, type NativeComponent, sitesIn } from "./component";
import type { NativeModel } from "./model";
import type { Stop } from "./report";

function badOutput(site: Site, index: number, value: number): PompError {
  const { result, context } = site;
  const { obs } = context.layout;
  if (result.kind === "rate") return badRate(value);
  const error = isDensity(site)
    ? badDensity(value)
    : isCovariance(site)
      ? badValue(
          [...new Set([obs[Math.floor(index / obs.length)], obs[index % obs.length]])].join(", "),
          value,
        )
      : badValue((result.kind === "record" ? result.names : obs)[index], value);
  if (!Number.isNaN(value)) return error;
  return new PompError(error.headline, { hint: `The C code may never set it. ${error.hint}` });
}

/** Lets the TypeScript function that refuses the same things word the error. */
function replay({ kind, text, values }: Stop): void {
  const name = text as DistributionName;
  if (kind === "draw") NO_RNG.uniform();
  if (kind === "count") scoreNonCount(name, values[0]);
  if (kind !== "arguments") return;
  if (name === "eulerMultinomial") dist[name](values[0], values.slice(2), values[1]);
  else dist[name](values[0], values[1], values[2]);
}

function causeOf({ site, lowered }: NativeComponent, stop: Stop): unknown {
  const { kind, text, values } = stop;
  if (kind === "output") return badOutput(site, values[0], values[1]);
  if (kind === "message") return new PompError(text.trimEnd());
  if (kind === "thrown" && lowered) {
    const error = errorOf(lowered.program, values);
    const hint =
      'Native code cannot do this. Make the array at its full length, or use backend: "js".';
    return error instanceof Bailout ? new PompError(error.message, { hint }) : error;
  }
  try {
    replay(stop);
  } catch (error) {
    return error;
  }
  return new PompError(`${text} cannot take the arguments ${values.join(", ")}`);
}

/** The error for the call that just failed. `given` is its `now`, which holds any observations. */
export function stopped(model: NativeModel, given?: Float64Array): unknown {
  const { context, row } = model;
  const { layout } = context;
  const stop = model.report.stop();
  const varying = Float64Array.from(layout.varying, (n) => row.params[layout.params.indexOf(n)]);
  const block = { start: 0, count: 1, stride: 1, x: row.x, params: row.params, varying };
  if (stop.kind === "events") {
    const [rate, estimate] = stop.values;
    return tooManyEvents(context, block, 0, { t: stop.times[0], rate, estimate });
  }
  const now = given?.slice() ?? makeNow(layout);
  now.set(stop.times);
  now.set(row.covars, NOW_COVARS);
  const compiled = model.compiled[stop.id];
  const moment = { block, i: 0, now, next: row.next, reads: compiled.reads };
  return blame(sitesIn(compiled), causeOf(compiled, stop), moment);
}
