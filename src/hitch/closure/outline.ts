import { types } from "node:util";
import type { Capturer } from "./capture";
import { inertOf } from "./inert";
import type { Packed, Shape } from "./packed";
import { dataShape, ownShape } from "./shape";
import { functionShape, tabulate } from "./table";
import { originalOf } from "./disarm";

export interface Outline {
  readonly packed: Packed;
}

/** What a stand-in, or a definition stripped of its C code, was in the file that it came from. */
export function originOf(value: object): Shape | undefined {
  const origin = inertOf(value)?.origin;
  if (origin) return origin;
  const original = originalOf(value);
  return original && (dataShape(original) as Shape);
}

export function outline(value: unknown, capture: Capturer): Outline {
  const packed = tabulate(value, (item) => {
    const known = originOf(item) ?? ownShape(item);
    if (known) return known;
    if (typeof item === "function") return functionShape(item, capture);
    const shape = dataShape(item);
    return typeof shape === "string"
      ? { type: "missing", values: [shape, types.isProxy(item)] }
      : shape;
  });
  return { packed };
}
