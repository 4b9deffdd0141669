import { expandNames } from "../../../model/arrays/names";
import { readsTime } from "../../javascript/places";
import { resultWidth } from "../../run/results";
import type { Site } from "../../site";
import type { Emitted } from "../functions";
import type { Routine } from "../routines";
import { struct, columns } from "./struct";

/** A site with the C that runs it. */
export interface NativeComponent {
  readonly site: Site;
  readonly scalar?: Routine;
  /** The same for many particles at once. */
  readonly lanes?: Routine;
  /** For a lowered step, in place of `scalar`: all those of an interval, for one particle. */
  readonly steps?: Routine;
  /** The inputs that it reads, where they are known. */
  readonly reads?: ReadonlySet<string>;
  readonly lowered?: Omit<Emitted, "symbols">;
}

/** The sites that a component stands for: its own, or all the rates of a Gillespie process. */
export function sitesIn({ site, lowered }: NativeComponent): readonly Site[] {
  return lowered?.sites ?? [site];
}

/** How many numbers a component writes. */
export function widthOf(compiled: NativeComponent): number {
  return sitesIn(compiled).length * resultWidth(compiled.site);
}

/** `POMP_MISSING` of runtime/include/pomp/routine.h. JavaScript would not keep its bits. */
const MISSING = 0x7ff8_0000_0000_07a2n;

const [FROM_BLANKS, FROM_STATES, FROM_PARAMS, FROM_ANYTHING] = [0, 1, 2, 3];

export function isCovariance({ result }: Site): boolean {
  return result.kind === "covariance" || (result.kind === "measure" && result.use === "variance");
}

export function isDensity({ result }: Site): boolean {
  return result.kind === "density" || (result.kind === "measure" && result.use === "logDensity");
}

/** `measure` is given no generator, but its distributions are drawn from. */
export function draws({ random, workhorse }: Site): boolean {
  return random || workhorse === "rmeasure";
}

function isObservation(site: Site): boolean {
  return ["rmeasure", "emeasure", "vmeasure"].includes(site.workhorse);
}

/** What the outputs hold before the routine runs, unless they start as states or parameters. */
function blanksOf(site: Site): Float64Array {
  const { layout, definition } = site.context;
  const blanks = new Float64Array(resultWidth(site)).fill(NaN);
  if (isObservation(site)) new BigUint64Array(blanks.buffer).fill(MISSING);
  const accumulators = new Set(expandNames(definition.accumvars, layout.states));
  for (let j = 0; j < blanks.length; j++) {
    if (isCovariance(site) && j % (layout.obs.length + 1) !== 0) blanks[j] = 0;
    if (site.workhorse === "rinit" && accumulators.has(layout.states[j])) blanks[j] = 0;
  }
  return blanks;
}

function startOf({ component, result }: Site): number {
  // Lowered code writes and checks every output.
  if (typeof component === "function") return FROM_ANYTHING;
  if (result.kind !== "record" || result.absent !== "keep") return FROM_BLANKS;
  return result.role === "state" ? FROM_STATES : FROM_PARAMS;
}

/** A `pomp_component` of runtime/scalar/model.h. `event` counts Gillespie rates from 1. */
export function componentStruct(
  compiled: NativeComponent,
  id: number,
  event: number,
): BigUint64Array {
  const { site, scalar, lanes, steps, lowered } = compiled;
  const { program, columnCount = 0 } = lowered ?? {};
  const { result } = site;
  const range = Float64Array.of(
    result.kind === "rate" ? 0 : -Infinity,
    result.kind === "rate" || isDensity(site) ? Number.MAX_VALUE : Infinity,
  );
  const fields = [
    id,
    scalar?.address ?? null,
    lanes?.address ?? null,
    steps?.address ?? null,
    widthOf(compiled),
    startOf(site),
    blanksOf(site),
    range,
    isObservation(site),
    draws(site),
    event,
    program !== undefined && readsTime(program),
    program?.constants ?? null,
    program?.indices ?? null,
    new Float64Array(program?.sharedSize ?? 0),
    columns(columnCount),
  ];
  return struct(fields, [compiled]);
}
