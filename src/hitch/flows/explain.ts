// Which flow stopped a run. The compiled code only stops; this looks at each flow again.
import { PompError } from "../../base/errors";
import { describe } from "../../base/text";
import { flatNames } from "../../model/arrays/names";
import { flatValues, shapeOf } from "../../model/arrays/values";
import type { Flow } from "../../model/types";
import { namesReadBy } from "../analysis/readers";
import { failure, type Moment } from "../failure";
import { inputMaker, NO_RNG } from "../run/inputs";
import type { Site } from "../site";
import type { Path, Plan, PlannedFlow, Source } from "./routines";
import { checkFit, NOWHERE, type Move } from "./wiring";

/** A component's argument for the particle that failed, as a site gives it. */
function argumentAt(site: Site, { block, i, now }: Moment): Record<string, unknown> {
  return inputMaker(site)(block, i, now);
}

function checkFlow(flow: PlannedFlow, part: Site, whole: Site, moment: Moment): void {
  const { states } = part.context.layout;
  const { block, i } = moment;
  const v = argumentAt(whole, moment);
  const read = (path: Path): unknown => path.reduce((it: unknown, key) => Object(it)[key], v);
  const valuesOf = (source: Source): unknown[] => {
    if (typeof source !== "function")
      return source.map((it) => (typeof it === "number" ? it : read(it)));
    const value: unknown = Reflect.apply(source, undefined, [argumentAt(part, moment), NO_RNG]);
    const shape = shapeOf("rate", value);
    checkFit("the rate", shape, flow.shape);
    return flatValues(value, shape);
  };
  const sizeAt = (j: number): number => block.x[j * block.stride + i];
  const isSkeleton = part.workhorse === "skeleton";

  for (const { from } of isSkeleton ? [] : flow.moves) {
    if (from === NOWHERE || (Number.isInteger(sizeAt(from)) && sizeAt(from) >= 0)) continue;
    throw new PompError(
      `"${states[from]}" is ${sizeAt(from)}, which is not a number of individuals`,
      {
        hint: "A compartment must hold a whole number, 0 or more. Round its starting value in rinit, with Math.round.",
      },
    );
  }
  const positions = flatNames("", flow.shape);
  const check = (role: string, values: unknown[], { element }: Move): void => {
    const value = values[values.length === 1 ? 0 : element];
    if (typeof value === "number" && value >= 0 && value < Infinity) return;
    const which = values.length === 1 ? "" : ` of element ${positions[element]}`;
    throw new PompError(`the ${role}${which} is ${describe(value)}`, {
      hint:
        `A ${role} must be a finite number, 0 or more.` +
        (Number.isNaN(value) ? " Look for 0 / 0, as when a population has died out." : ""),
    });
  };
  for (const role of ["rate", "noise"] as const) {
    const source = flow[role];
    const values = source && valuesOf(source);
    if (values) for (const move of flow.moves) check(role, values, move);
  }
}

/** The failure of the first flow that cannot go on at this moment, if there is one. */
export function explainFlows(
  { flows, parts, plan }: { flows: readonly Flow[]; parts: readonly Site[]; plan: Plan },
  whole: Site,
  moment: Moment,
): PompError | undefined {
  for (const [f, part] of parts.entries()) {
    try {
      checkFlow(plan.flows[f], part, whole, moment);
    } catch (error) {
      const read = namesReadBy(flows[f]);
      return failure(part, error, {
        ...moment,
        reads: read && new Set([...flows[f].from, ...read]),
      });
    }
  }
  return undefined;
}
