// A few elements as lines of different colours in one panel.
import type { Panel } from "../drawing/figure";
import type { Curve } from "../drawing/layers";
import { literal } from "../drawing/literal";
import { textWidth } from "../drawing/text-width";
import { COLORS, seriesColor } from "../drawing/theme";
import { seriesPanel, type Series, type XAxis } from "../panels/series";
import type { Spec } from "../view";

const LABEL_LIMIT = 150;
const SWATCH = 14;

/** A key above a panel. Arrays differ in their labels, so they cannot share the figure's legend. */
function keyLayers(labels: readonly string[], width: number, rise = 9): Spec[] {
  let [left, line] = [0, 0];
  const entries = labels.map((label, i) => {
    const size = SWATCH + 4 + Math.min(LABEL_LIMIT, textWidth(label, 11));
    if (left > 0 && left + size > width) [left, line] = [0, line + 1];
    const entry = { label: literal(label), color: seriesColor(i), left, line };
    left += Math.ceil(size) + 12;
    return entry;
  });
  const data = (): Spec => ({ values: entries.map((entry) => ({ ...entry })) });
  const y = `${-rise - 14 * line} + 14 * datum.line`;
  const place = (shift: number): Spec => ({
    x: { expr: `datum.left + ${shift}` },
    y: { expr: y },
    clip: false,
  });
  const swatch = { shape: "M-1,-0.2H1V0.2H-1Z", size: SWATCH ** 2, filled: true, opacity: 1 };
  const text = { align: "left", fontSize: 11, limit: LABEL_LIMIT, color: COLORS.data };
  return [
    {
      data: data(),
      mark: { type: "point", ...swatch, ...place(SWATCH / 2), color: { expr: "datum.color" } },
    },
    {
      data: data(),
      mark: { type: "text", ...text, ...place(SWATCH + 4) },
      encoding: { text: { field: "label" } },
    },
  ];
}

/** The key alone, to stand above a grid of coloured panels. */
export function keyPanel(labels: readonly string[]): Panel {
  return ({ width }) => ({ spec: { height: 1, layer: keyLayers(labels, width, -8) } });
}

/** One panel with a curve for each label, and if it is `keyed`, their key. */
export function colouredPanel(
  series: Omit<Series, "layers">,
  curves: readonly (Curve & { readonly label: string })[],
  across: XAxis,
  keyed: boolean,
): Panel {
  const layers = curves.map((curve, i) => ({
    ...curve,
    color: seriesColor(i),
    opacity: 1,
    width: undefined,
  }));
  return (room) => {
    const { spec, notes } = seriesPanel({ ...series, layers }, across)(room);
    const key = keyed
      ? keyLayers(
          curves.map(({ label }) => label),
          room.width,
        )
      : [];
    return { spec: { ...spec, layer: [...spec.layer, ...key] }, notes };
  };
}
