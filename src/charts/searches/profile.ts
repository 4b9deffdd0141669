import type { AdjustedProfile } from "../../methods/searches/mcap";
import { bestEnds, pointsOf, type ProfileOutcome } from "../../methods/searches/profile";
import { placesIn, withLabel } from "../../model/arrays/places";
import { variablesChart } from "../arrays/variables-chart";
import { COLORS } from "../drawing/theme";
import { chooseColumns, chooseGroups, mapGroups, type PanelOptions } from "../drawing/variables";
import type { Series } from "../panels/series";
import type { Spec, View } from "../view";
import { profileSeries } from "./mcap";

/** The profile, with its interval if there is a `fit`, and on request the other estimates along it. */
export function profileChart(
  outcome: ProfileOutcome,
  { fit, notes }: { readonly fit?: AdjustedProfile; readonly notes: View["notes"] },
  options: PanelOptions,
): Spec {
  const { parameter, ends, search } = outcome;
  const best = bestEnds(outcome);
  const lesser = ends.filter((end) => !best.includes(end));
  const points = pointsOf(parameter, best);
  const main = profileSeries(points, fit, pointsOf(parameter, lesser));
  const others = (search?.estimated ?? []).map((name): Series => {
    const y = best.map(({ params }) => params[name]);
    return { name, layers: [{ kind: "points", x: points.parameter, y, color: COLORS.data }] };
  });
  const all = [
    { name: "logLik", series: main },
    ...others.map((series) => ({ name: series.name, series })),
  ];
  const places = placesIn(outcome.model);
  return variablesChart({
    notes,
    across: { title: withLabel(parameter, places) },
    groups: mapGroups(chooseGroups(all, options, places, [all[0]]), ({ series }) => series),
    places,
    nc: chooseColumns(options),
  });
}
