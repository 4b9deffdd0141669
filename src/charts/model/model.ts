import { covariatePlaces, placesIn, type Arrayed } from "../../model/arrays/places";
import type { Columns, Covariates, Model } from "../../model/types";
import { variablesChart } from "../arrays/variables-chart";
import type { Heading } from "../drawing/figure";
import type { Curve } from "../drawing/layers";
import { extent } from "../drawing/ranges";
import { COLORS } from "../drawing/theme";
import { chooseColumns, chooseGroups, type PanelOptions } from "../drawing/variables";
import type { Spec } from "../view";

export type TimeAxis = Pick<Model, "timeName" | "times" | "calendar">;

function curvePanels(
  columns: Columns,
  look: Omit<Curve, "y">,
): { name: string; layers: Curve[] }[] {
  return columns.names.map((name, i) => ({ name, layers: [{ ...look, y: columns.values[i] }] }));
}

/** A panel for each observable and each state. */
export function modelChart(
  model: TimeAxis & Arrayed & Pick<Model, "obs" | "states">,
  options: PanelOptions = {},
  heading: Heading = {},
): Spec {
  const line = { kind: "line", x: model.times } as const;
  const [observed, state] = model.states.names.length > 0 ? ["observable", "state"] : [];
  const panels = [
    ...curvePanels(model.obs, { ...line, dots: true, color: COLORS.data, label: observed }),
    ...curvePanels(model.states, { ...line, label: state }),
  ];
  const places = placesIn(model);
  return variablesChart({
    ...heading,
    across: { title: model.timeName, calendar: model.calendar, range: extent([model.times]) },
    groups: chooseGroups(panels, options, places),
    places,
    nc: chooseColumns(options),
  });
}

/** A panel a covariate, in steps or lines as the table's order says. A repeated time is a jump. */
export function covariatesChart(
  covariates: Covariates,
  options: PanelOptions = {},
  heading: Heading = {},
): Spec {
  const { timeName, times, calendar, columns, order } = covariates;
  const places = covariatePlaces(covariates);
  const kind = order === "constant" ? "step" : "line";
  return variablesChart({
    ...heading,
    across: { title: timeName, calendar },
    groups: chooseGroups(curvePanels(columns, { kind, x: times, dots: true }), options, places),
    places,
    nc: chooseColumns(options),
  });
}
