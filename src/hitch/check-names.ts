import { analyse } from "./analysis/analyse";
import { absentOutput, beforeRun, unknownInput, unknownOutput } from "./failure";
import type { Site } from "./site";

/** Refuses, before the run, a function whose text reads or returns a name that is not there. */
export function checkSiteNames(site: Site): void {
  const analysis = analyse(site.component);
  if (!analysis) return;
  const { scope, result } = site;
  for (const name of analysis.inputs.required) {
    if (!scope.has(name)) throw beforeRun(site, unknownInput(site, name));
  }
  if (result.kind !== "record") return;
  const { names, complete } = analysis.returns;
  for (const name of names) {
    // An input may be handed back, provided that the run finds it unchanged.
    if (!result.names.includes(name) && !scope.has(name)) {
      throw beforeRun(site, unknownOutput(result.role, name, result.names));
    }
  }
  const absent = result.names.find((name) => !names.includes(name));
  if (complete && result.absent === "error" && absent !== undefined) {
    throw beforeRun(site, absentOutput(site, absent));
  }
}
