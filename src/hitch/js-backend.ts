import { analyse, closedOf, closureFor } from "./analysis/analyse";
import type { Offer, Plan, Taken } from "./backend";
import { whyNotInlinable, type Inlinable } from "./generate/fragment";
import { indent } from "./generate/indent";
import { generateKernel, generateRates } from "./generate/loops";
import { generateSimulate } from "./generate/simulate";
import { calledKernel, type UserFunction } from "./run/called";
import { gillespieProcess } from "./run/gillespie";
import { withAccumulators } from "./run/process";
import type { Site } from "./site";

/** A site as one that can be written into a loop, or else how it is run. */
function classify(site: Site): Inlinable | string {
  const fn = site.component as UserFunction;
  const [closure, analysis, closed] = [closureFor(fn), analyse(fn), closedOf(fn)];
  if (!analysis || !closed) {
    return `called as written, on one thread, because it ${"obstacle" in closure ? closure.obstacle : "cannot be read"}`;
  }
  const reason = whyNotInlinable(analysis);
  return reason ? `called as a function, because it ${reason}` : { site, analysis, closed };
}

function notesOn(site: Site, how: string): string[] {
  const closure = closureFor(site.component as UserFunction);
  const random = `${site.label} calls Math.random, which no seed controls. Use rng.uniform() to get results that repeat.`;
  return [
    ...("obstacle" in closure ? [`${site.label} is ${how}.`] : []),
    ...(closure.usesMathRandom ? [random] : []),
  ];
}

/** Runs the sites of a plan, all of which are functions, in JavaScript. */
export function jsBackend(plan: Plan): Offer {
  const taken = new Map<Site, Taken>();
  const inlined: Inlinable[] = [];
  const sources: string[] = [];
  for (const site of plan.sites) {
    const found = classify(site);
    if (typeof found === "string") {
      taken.set(site, { kernel: calledKernel(site, site.component as UserFunction), how: found });
      continue;
    }
    const { run, source } = generateKernel(found);
    taken.set(site, { kernel: run, how: "generated loop" });
    inlined.push(found);
    if (site.result.kind !== "rate") sources.push(source);
  }

  const process = plan.definition.components.rprocess;
  const steps = inlined.filter(({ site }) => site.workhorse === "rprocess");
  let horses: Offer["horses"];
  if (process?.kind === "gillespie") {
    if (steps.length > 0 && steps.length === process.events.length) {
      const { run, source } = generateRates(steps);
      horses = () => ({ rprocess: withAccumulators(plan, gillespieProcess(plan, process, run)) });
      sources.push(source);
    }
  } else if (steps.length > 0) {
    const measure = inlined.find(({ site }) => site.workhorse === "rmeasure");
    const { run, source } = generateSimulate(steps[0], measure);
    horses = (parts) => ({ simulate: run(parts) });
    sources.push(source);
  }
  const notes = [...taken].flatMap(([site, { how }]) => notesOn(site, how));
  return { taken, horses, notes, source: sources.map(indent).join("\n\n") };
}
