import { resultWidth } from "../../run/results";
import type { Site } from "../../site";
import type { Builder } from "./builder";
import { Cell, eachCase } from "./cell";
import type { Atom } from "./ir";
import { MISSING } from "./operations";
import { toNumber } from "./operators";
import { readInput } from "./results";
import { numberOf } from "./values";

/** Cells for a site's outputs, undefined until the component gives them a value. */
export function makeOutputs(b: Builder, site: Site): Cell[] {
  const isSum = site.result.kind === "measure" && site.result.use === "logDensity";
  return Array.from({ length: resultWidth(site) }, () => new Cell(b, isSum ? 0 : undefined));
}

/** Output `index`, where the component leaves it out. */
function standard(b: Builder, { workhorse, result, context }: Site, index: number): Atom {
  if (result.kind === "record" && result.role === "state") {
    return readInput(b, { role: "state", from: "x", index });
  }
  if (workhorse === "vmeasure" && index % (context.layout.obs.length + 1) !== 0) return 0;
  const to = b.variable();
  b.emit({ kind: "compute", operation: MISSING, to: [to], args: [] });
  return to;
}

export function emitOutputs(b: Builder, site: Site, outputs: readonly Cell[]): void {
  outputs.forEach((cell, index) => {
    const value = eachCase(b, cell.read(), (it) => it ?? numberOf(standard(b, site, index)));
    b.emit({ kind: "output", index, to: [], args: [toNumber(b, value)] });
  });
}
