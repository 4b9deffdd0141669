import { formatNumber } from "../../base/text";
import type { AdjustedProfile, McapSummary, ProfilePoints } from "../../methods/searches/mcap";
import type { Layer } from "../drawing/layers";
import { extent } from "../drawing/ranges";
import { COLORS } from "../drawing/theme";
import { seriesChart, type Series } from "../panels/series";
import type { Spec, View } from "../view";

/** `95% interval`. */
export function intervalName({ level }: McapSummary): string {
  return `${formatNumber(100 * level)}% interval`;
}

/** The points of a profile, with its curves and interval if it has them, over any lesser searches. */
export function profileSeries(
  points: ProfilePoints,
  adjusted?: AdjustedProfile,
  lesser?: ProfilePoints,
): Series {
  const dots = (
    { parameter: x, logLik: y }: ProfilePoints,
    label: string,
    color: string,
  ): Layer[] => (x.length > 0 ? [{ kind: "points", x, y, label, color }] : []);
  const front = [
    ...(lesser ? dots(lesser, "other searches", COLORS.innerBand) : []),
    ...dots(points, "profile", COLORS.data),
  ];
  if (!adjusted) return { name: "log likelihood", layers: front };
  const { figures, curves } = adjusted;
  const x = curves.parameter;
  const cutoff = extent([curves.smoothed])[1] - figures.delta;
  // Neither a failed search nor the parabola's tails may flatten the profile.
  const range = extent([points.logLik, curves.smoothed, [cutoff]]);
  const parabola = curves.quadratic.map((y) => (y >= range[0] && y <= range[1] ? y : NaN));
  const layers: Layer[] = [
    { kind: "shade", x: figures.ci, label: intervalName(figures), color: COLORS.shade },
    { kind: "rule", y: cutoff, label: "cutoff" },
    {
      kind: "line",
      x,
      y: parabola,
      label: "local parabola",
      color: COLORS.alert,
      dashed: true,
      width: 1,
    },
    { kind: "line", x, y: curves.smoothed, label: "smoothed", width: 2 },
    ...front,
  ];
  return { name: "log likelihood", layers, range };
}

/** One profile, with `notes` above it. */
export function mcapChart(
  profile: AdjustedProfile & { readonly name: string; readonly points: ProfilePoints },
  notes: View["notes"],
): Spec {
  return seriesChart({
    notes,
    across: { title: profile.name },
    panels: [profileSeries(profile.points, profile)],
  });
}
