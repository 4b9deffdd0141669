import { quoted } from "../base/text";
import { KeepsState, Unsupported } from "../compiler/lower/unsupported";
import { expandNames, wholeNames } from "../model/arrays/names";
import type { Model } from "../model/types";
import { analyse, closureFor } from "./analysis/analyse";
import { suspectPower } from "./analysis/reach";
import { SharesUserdata, type Compilation } from "./compile/functions";
import { howCalled } from "./javascript/backend";
import type { Site } from "./site";

function notesOn(site: Site, result: Compilation["result"]): (string | false)[] {
  const { label } = site;
  const closure = closureFor(site.component as object);
  const power = suspectPower(site);
  return [
    "obstacle" in closure &&
      result instanceof Unsupported &&
      `${label} is ${howCalled(site, result)}.`,
    closure.usesMathRandom &&
      `${label} calls Math.random, which no seed controls. Use rng.uniform() to get results that repeat.`,
    power !== undefined &&
      `${label} has \`${power}\`, but in TypeScript ^ is the exclusive or of two integers. A power is written a ** b. ` +
        "If you do mean the bits, write (a | 0) ^ b.",
    (result instanceof KeepsState || (result instanceof SharesUserdata && result.isCertain)) &&
      `${label} shares values in userdata with other calls, so it cannot be compiled. They are put back as they were at the ` +
        "start of each simulation, and at each observation of a filter. Make them states, if they are to last.",
  ];
}

/** What every run of these functions should say about them. */
export function notesOf(compilations: readonly Compilation[]): string[] {
  const all = compilations.flatMap(({ sites, result }) =>
    sites.flatMap((site) => notesOn(site, result)),
  );
  return all.filter((note) => note !== false);
}

/** What to say if `measure` scores the data, and is known to leave some of their columns out. */
export function unscoredColumns({ obs }: Model, sites: readonly Site[]): string[] {
  const site = sites.find((it) => it.workhorse === "dmeasure" && it.label === "measure");
  const returns = typeof site?.component === "function" && analyse(site.component)?.returns;
  if (!returns || !returns.complete) return [];
  const scored = new Set(expandNames([...returns.names], obs.names));
  const left = wholeNames(obs.names).filter(
    (name) => !expandNames([name], obs.names).some((flat) => scored.has(flat)),
  );
  if (left.length === 0) return [];
  return [
    `measure does not return ${quoted(left)}, so the likelihood leaves it out. If that is meant, list the ` +
      "other columns in the option obsnames of pomp(). If measure should read it, name it in inputs.",
  ];
}
