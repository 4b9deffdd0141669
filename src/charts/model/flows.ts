import { PompError } from "../../base/errors";
import { counted } from "../../base/text";
import { labelsOf, type Labelled } from "../../model/arrays/labels";
import { arrayNamed, type ArrayVariable } from "../../model/arrays/names";
import type { Flow } from "../../model/types";
import { figure } from "../drawing/figure";
import { textWidth, wrapText } from "../drawing/text-width";
import { COLORS, PAGE_WIDTH } from "../drawing/theme";
import type { Spec } from "../view";
import { flowGraph, type Arrow } from "./flow-graph";
import { NAME_FONT_SIZE, placeBoxes, type Box, type Link, type Point } from "./flow-layout";
import { routeLinks, type Route } from "./flow-routes";

const [MOST_BOXES, MOST_ARROWS] = [60, 200];
const [FONT_SIZE, LINE_HEIGHT, LABEL_WIDTH] = [12, 14, 112];
const WIDEST = PAGE_WIDTH - 16;
const INK = "#444444";

interface Line {
  readonly text: string;
  readonly color: string;
}

function shortened(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

function linesOf({ rates, remarks }: Arrow): Line[] {
  const lines = (texts: readonly string[], color: string): Line[] => {
    const distinct = [...new Set(texts)];
    const shown = distinct.length > 3 ? [distinct[0], `and ${distinct.length - 1} more`] : distinct;
    return shown
      .flatMap((text) => wrapText(shortened(text, 60), FONT_SIZE, LABEL_WIDTH))
      .map((text) => ({ text: shortened(text, 24), color }));
  };
  return [...lines(rates, COLORS.data), ...lines(remarks, COLORS.alert)];
}

/** For each set of labels, which boxes are arrays with it. */
function arrayNotes(model: Labelled, arrays: readonly ArrayVariable[]): string[] {
  const groups = new Map<string, string[]>();
  for (const array of arrays) {
    const dimensions = labelsOf(model, array).map((labels) => {
      if (labels.every((label, i) => label === String(i))) return counted(labels.length, "element");
      return (labels.length > 6 ? [...labels.slice(0, 3), "…", labels.at(-1)] : labels).join(", ");
    });
    const text = dimensions.join(" by ");
    groups.set(text, [...(groups.get(text) ?? []), array.name]);
  }
  return [...groups].map(
    ([text, names]) => `${names.join(", ")}: a compartment for each of ${text}.`,
  );
}

function corners({ x, y, width, height }: Box, shift = 0): [Point, Point] {
  return [
    [x - width / 2 + shift, y - height / 2 - shift],
    [x + width / 2 + shift, y + height / 2 - shift],
  ];
}

type Arrangement = { boxes: Box[]; routes: Route[] } & Record<
  "left" | "right" | "top" | "bottom",
  number
>;

/** The boxes and arrows, with their bounds. The boxes get less room until the arrows fit the page too. */
function arrange(
  names: readonly string[],
  links: readonly Link[],
  room = WIDEST - 20,
): Arrangement {
  const boxes = placeBoxes(names, links, room);
  const routes = routeLinks(boxes, links);
  const all = [
    ...boxes.flatMap((box) => corners(box)),
    ...routes.flatMap(({ points, label }) => [...points, ...corners(label)]),
  ];
  const [[left, right], [top, bottom]] = [0, 1].map((d) => [
    Math.min(...all.map((point) => point[d])) - 10,
    Math.max(...all.map((point) => point[d])) + 10,
  ]);
  if (right - left > WIDEST && room > WIDEST / 2) return arrange(names, links, room - 80);
  return { boxes, routes, left, right, top, bottom };
}

/** A layer whose rows hold pixels and colours as they are. */
function layer(mark: Spec, values: readonly object[], channels: Spec = {}): Spec {
  const pixels = (field: string): Spec => ({
    field,
    type: "quantitative",
    scale: null,
    axis: null,
  });
  return { data: { values }, mark, encoding: { x: pixels("x"), y: pixels("y"), ...channels } };
}

function arrowLayers(routes: readonly Route[], at: (point: Point) => object): Spec[] {
  const shafts = routes.flatMap(({ points }, arrow) =>
    points.flatMap((point, k) =>
      k % 3 === 0 || k === points.length - 1 ? { ...at(point), arrow, k } : [],
    ),
  );
  const heads = routes.map(({ points }) => {
    const [[x0, y0], [x1, y1]] = points.slice(-2);
    return {
      ...at([x1, y1]),
      angle: (360 + Math.round((Math.atan2(y1 - y0, x1 - x0) * 180) / Math.PI)) % 360,
    };
  });
  const head = "M0.5,0L-1.3,0.75L-1.3,-0.75Z";
  return [
    layer({ type: "line", color: INK, strokeWidth: 1.5, strokeJoin: "round" }, shafts, {
      detail: { field: "arrow", type: "nominal" },
      order: { field: "k", type: "quantitative" },
    }),
    layer({ type: "point", shape: head, filled: true, color: INK, opacity: 1, size: 130 }, heads, {
      angle: { field: "angle", type: "quantitative", scale: null },
    }),
  ];
}

/** A box for each compartment and an arrow for each flow. `states` tells which of them are arrays. */
export function flowsChart(
  model: Labelled,
  flows: readonly Flow[],
  states: readonly string[],
): Spec {
  const { names, arrows } = flowGraph(flows);
  if (names.length > MOST_BOXES || arrows.length > MOST_ARROWS) {
    throw new PompError(
      `the flows have ${counted(names.length, "compartment")} and ${counted(arrows.length, "arrow")}, ` +
        `but a diagram holds at most ${MOST_BOXES} and ${MOST_ARROWS}`,
      { hint: "Keep compartments that are alike in an array, which is drawn as one box." },
    );
  }
  const lines = arrows.map(linesOf);
  const links = arrows.map((arrow, a) => {
    const width = Math.max(...lines[a].map(({ text }) => textWidth(text, FONT_SIZE)));
    return { ...arrow, width, height: LINE_HEIGHT * lines[a].length };
  });
  const shown = names.map((name) => shortened(name, 18));
  const { boxes, routes, left, right, top, bottom } = arrange(shown, links);
  const at = ([x, y]: Point): { x: number; y: number } => {
    return { x: Math.round(10 * (x - left)) / 10, y: Math.round(10 * (y - top)) / 10 };
  };

  const arrays = names.map((name) => arrayNamed(name, states));
  // An array is a pile of cards.
  const cards = boxes.flatMap((box, n) =>
    (arrays[n] ? [3, 0, -3] : [0]).map((shift) => {
      const [first, last] = corners(box, shift).map(at);
      return { ...first, x2: last.x, y2: last.y };
    }),
  );
  const titles = boxes.map(({ x, y }, n) => ({
    ...at(arrays[n] ? [x - 3, y - 3] : [x, y + 1]),
    text: shown[n],
  }));
  const captions = [
    ...routes.flatMap(({ label: { x, y, height } }, a) =>
      lines[a].map((line, k) => ({
        ...line,
        ...at([x, y - height / 2 + (k + 0.5) * LINE_HEIGHT]),
      })),
    ),
    ...boxes.flatMap(({ x, y }, n) =>
      arrays[n] ? { ...at([x - 3, y + 14]), text: arrays[n].shape.join(" × "), color: INK } : [],
    ),
  ];
  const text = { field: "text", type: "nominal" };
  const card = { type: "rect", fill: COLORS.outerBand, stroke: COLORS.model, cornerRadius: 6 };
  const layers = [
    layer(card, cards, { x2: { field: "x2" }, y2: { field: "y2" } }),
    ...arrowLayers(routes, at),
    layer(
      { type: "text", fontSize: NAME_FONT_SIZE, fontWeight: "bold", color: COLORS.data },
      titles,
      { text },
    ),
    layer({ type: "text", fontSize: FONT_SIZE }, captions, {
      text,
      color: { field: "color", type: "nominal", scale: null },
    }),
  ];
  const spec = { width: Math.ceil(right - left), height: Math.ceil(bottom - top), layer: layers };
  const total = arrows.some(({ from }) => from === undefined) ? ", or in total for arrivals" : "";
  return figure({
    title: "Flows between compartments",
    notes: [
      `Each arrow has its rate per head${total}.`,
      ...arrayNotes(
        model,
        arrays.filter((it) => it !== undefined),
      ),
    ],
    panels: [() => ({ spec })],
  });
}
