// What to tell someone who is waiting for a long run.
import { Unsupported } from "../compiler/lower/unsupported";
import type { Definition } from "../model/types";
import { closureFor } from "./analysis/analyse";
import type { Compilation } from "./compile/functions";
import { howCalled } from "./javascript/backend";
import { canCompile } from "./native/backend";
import type { WorkhorseName } from "./types";

/** The components that are run at every step or observation, and so take a run's time. */
const BUSY: readonly WorkhorseName[] = ["rprocess", "rmeasure", "dmeasure", "skeleton"];

const hitched = new WeakMap<Definition, Map<string, Compilation>>();

export function noteHitched(definition: Definition, compilations: readonly Compilation[]): void {
  const known = hitched.get(definition) ?? new Map<string, Compilation>();
  for (const it of compilations) known.set(it.sites[0].label, it);
  hitched.set(definition, known);
}

/** A warning for each busy function that is called, unless every run has one about it already. */
export function slowFunctions(definition: Definition): string[] {
  return [...(hitched.get(definition)?.values() ?? [])].flatMap(({ sites: [site], result }) => {
    if (!(result instanceof Unsupported) || !BUSY.includes(site.workhorse)) return [];
    if ("obstacle" in closureFor(site.component as object)) return [];
    return `This run could be several times faster: ${site.label} is ${howCalled(site, result)}`;
  });
}

/** Whether the native backend could take over a process that runs in JavaScript. */
export function couldBeNative(definition: Definition): boolean {
  const all = [...(hitched.get(definition)?.values() ?? [])];
  return (
    definition.backend === "js" &&
    all.some(({ sites }) => sites[0].workhorse === "rprocess") &&
    all.every(({ result }) => !(result instanceof Unsupported || result.skipped)) &&
    canCompile()
  );
}
