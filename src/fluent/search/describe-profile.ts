import { PompError } from "../../base/errors";
import { counted, formatNumber, quoted } from "../../base/text";
import { COLORS } from "../../charts/drawing/theme";
import { chooseColumns, chooseVariables, type PanelOptions } from "../../charts/drawing/variables";
import { seriesChart, type Series } from "../../charts/panels/series";
import { profileSeries } from "../../charts/searches/profile";
import type { Spec, View } from "../../charts/view";
import { adjustProfile, type AdjustedProfile, type McapSummary } from "../../methods/searches/mcap";
import { bestEnds, pointsOf, type ProfileOutcome } from "../../methods/searches/profile";
import { intervalView } from "./mcap";

/** The figures of `mcap`. They are NaN if there is no interval, for the reason that `mcap()` gives. */
export interface ProfileSummary extends McapSummary {
  /** The name of the focal parameter. */
  readonly parameter: string;
  /** The highest log likelihood that a search reached, and the parameters there. */
  readonly logLik: number;
  readonly coef: Record<string, number>;
}

function adjusted(outcome: ProfileOutcome): AdjustedProfile | PompError {
  try {
    return adjustProfile(pointsOf(outcome.parameter, bestEnds(outcome)), outcome.options);
  } catch (error) {
    if (error instanceof PompError) return error;
    throw error;
  }
}

export function topLogLik({ ends }: ProfileOutcome): number {
  return ends.reduce((top, { logLik }) => Math.max(top, logLik), -Infinity);
}

function verdict(outcome: ProfileOutcome, fit: AdjustedProfile | PompError): Omit<View, "title"> {
  if (fit instanceof PompError) return { notes: [`There is no interval: ${fit.headline}.`] };
  const { notes, tables } = intervalView(outcome.parameter, fit.figures);
  return { notes: [...notes, ...fit.warnings], tables };
}

export function summaryView(outcome: ProfileOutcome): View {
  const { parameter, ends, search } = outcome;
  const { notes = [], tables } = verdict(outcome, adjusted(outcome));
  const values = new Set(pointsOf(parameter, ends).parameter).size;
  const how = search
    ? `${counted(ends.length, "search", "searches")} of ${counted(search.chains[0].iterations, "iteration")} over ${quoted(search.estimated)}`
    : "No other parameter is estimated";
  return {
    title: `Profile likelihood of ${parameter} at ${counted(values, "value")}`,
    notes: [...notes, `${how}; highest log likelihood ${formatNumber(topLogLik(outcome), 5)}.`],
    tables,
  };
}

export function draw(outcome: ProfileOutcome, options: PanelOptions): Spec {
  const { parameter, ends, search } = outcome;
  const best = bestEnds(outcome);
  const lesser = ends.filter((end) => !best.includes(end));
  const fit = adjusted(outcome);
  const points = pointsOf(parameter, best);
  const main = profileSeries(
    points,
    fit instanceof PompError ? undefined : fit,
    pointsOf(parameter, lesser),
  );
  const others = (search?.estimated ?? []).map((name): Series => {
    const y = best.map(({ params }) => params[name]);
    return { name, layers: [{ kind: "points", x: points.parameter, y, color: COLORS.data }] };
  });
  const all = [
    { name: "logLik", series: main },
    ...others.map((series) => ({ name: series.name, series })),
  ];
  return seriesChart({
    notes: verdict(outcome, fit).notes,
    across: { title: parameter },
    panels: chooseVariables(all, options, [all[0]]).map(({ series }) => series),
    nc: chooseColumns(options),
  });
}

export function summariseProfile(outcome: ProfileOutcome): ProfileSummary {
  const fit = adjusted(outcome);
  const none = {
    mle: NaN,
    level: NaN,
    delta: NaN,
    se: NaN,
    seStat: NaN,
    seMc: NaN,
    quadraticMax: NaN,
  };
  return {
    parameter: outcome.parameter,
    ...(fit instanceof PompError ? { ...none, ci: [NaN, NaN] } : fit.figures),
    logLik: topLogLik(outcome),
    coef: { ...outcome.model.params },
  };
}
