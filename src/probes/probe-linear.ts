import { checkNumber, checkOptions, invalid, isRecord } from "../base/check";
import { inVerb } from "../base/errors";
import { withRecipe } from "../base/recipes";
import { indexOfName } from "../base/suggest";
import { zipRecord } from "../model/columns";
import { checkParams } from "../model/params";
import { readSeries } from "./built-in";
import { flatSeries } from "./elements";
import { declareLinear, type Linear } from "./linear";
import { prepareProbes } from "./probe-set";
import { withoutStandIns } from "./stand-ins";
import type { BuiltInProbe, Probes } from "./types";

export interface LinearProbeOptions {
  /** For each sum, by name, the multiplier of each probe's value, by label. One left out is 0. */
  readonly slopes: Readonly<Record<string, Readonly<Record<string, number>>>>;
  /** What is added to each sum. Default: 0. */
  readonly intercepts?: Readonly<Record<string, number>>;
}

/** A probe that gives a record. It can also be called directly, such as on `model.obs()`. */
export type LinearProbe = (data: Parameters<BuiltInProbe<number>>[0]) => Record<string, number>;

function readSums(options: LinearProbeOptions): Linear["sums"] {
  checkOptions(options, ["slopes", "intercepts"]);
  const { slopes } = options;
  if (!isRecord(slopes) || Object.keys(slopes).length === 0) {
    throw invalid("slopes", "a record such as { sum: { label: 2 } }", slopes);
  }
  const intercepts = new Map(Object.entries(checkParams("intercepts", options.intercepts ?? {})));
  for (const name of intercepts.keys()) indexOfName("sum", name, Object.keys(slopes));
  return Object.entries(slopes).map(([name, terms]) => ({
    name,
    intercept: checkNumber(`intercepts.${name}`, intercepts.get(name) ?? 0),
    slopes: Object.entries(checkParams(`slopes.${name}`, terms)),
  }));
}

/**
 * A probe whose values are weighted sums of other probes' values. It is what `learnProbes` makes
 * (Fearnhead and Prangle 2012), and rebuilds learnt probes from their published coefficients.
 *
 * @example
 * const parts = { level: probeMean("cases"), spread: probeSd("cases") };
 * probeLinear(parts, { slopes: { excess: { spread: 1, level: -1 } } })(flu.obs());
 */
export function probeLinear(probes: Probes, options: LinearProbeOptions): LinearProbe {
  const sums = inVerb("probeLinear", () => readSums(options));
  const terms = withoutStandIns(typeof probes === "function" ? [probes] : probes) as Probes;
  const probe: LinearProbe = (data) =>
    inVerb("probeLinear", () => {
      const series = flatSeries(data);
      const names = [...series.keys()];
      const values = names.map((name) => readSeries(name, series.get(name)));
      if (values.some(({ length }) => length !== values[0].length)) {
        throw invalid("the data", "series of one length", data);
      }
      const { labels, datvals } = prepareProbes(probe, { names, values });
      return zipRecord(labels, datvals);
    });
  declareLinear(probe, { probes: terms, sums });
  const slopes = Object.fromEntries(sums.map((sum) => [sum.name, Object.fromEntries(sum.slopes)]));
  const intercepts = Object.fromEntries(sums.map((sum) => [sum.name, sum.intercept]));
  return withRecipe(probe, "probeLinear", [terms, { slopes, intercepts }]);
}
