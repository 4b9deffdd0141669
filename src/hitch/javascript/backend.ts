import { Unsupported } from "../../compiler/lower/unsupported";
import { closureFor } from "../analysis/analyse";
import type { Offer, SiteSet, Taken } from "../backend";
import { quoteOf, type Compilation } from "../compile/functions";
import { calledLoop } from "../run/called";
import { withAccumulators } from "../run/process";
import type { Userdata } from "../run/userdata";
import type { Site } from "../site";
import { generateGillespie } from "./gillespie";
import { generateLoop } from "./block-loop";
import { generateSimulate, type Part } from "./simulate";

const GENERATED = "generated loop";
const SEPARATE =
  "called as a function, because a rate may print, throw, or lengthen an array. Use a Float64Array, and take out any console.log.";

/** How a function that could not be compiled is run, and why. */
export function howCalled(site: Site, reason: Unsupported): string {
  const closure = closureFor(site.component as object);
  if ("obstacle" in closure)
    return `called as written, on one thread, because it ${closure.obstacle}`;
  const at = reason.quote === undefined ? "" : `, at \`${quoteOf(reason, site)}\``;
  return `called as a function, because ${reason.message}${at}. ${reason.remedy}`;
}

/** Runs functions in JavaScript. Those that are called are given `userdata`, if that is a copy. */
export function jsBackend(
  siteSet: SiteSet,
  compilations: readonly Compilation[],
  userdata?: Userdata,
): Offer {
  const process = siteSet.definition.components.rprocess;
  const taken = new Map<Site, Taken>();
  const parts: Part[] = [];
  const sources: string[] = [];
  let horses: Offer["horses"];
  for (const { sites, result } of compilations) {
    const [site] = sites;
    if (result instanceof Unsupported) {
      taken.set(site, { loop: calledLoop(site, userdata), how: howCalled(site, result) });
    } else if (
      process?.kind === "gillespie" &&
      site.result.kind === "rate" &&
      ("flows" in process || sites.length === process.events.length)
    ) {
      const rates = result.mayBailOut
        ? sites.map((rate) => calledLoop(rate))
        : { sites, program: result.program };
      const { run, source } = generateGillespie(siteSet, process, rates);
      for (const rate of sites) taken.set(rate, { how: result.mayBailOut ? SEPARATE : GENERATED });
      horses = () => ({ rprocess: withAccumulators(siteSet, run) });
      sources.push(source);
    } else {
      const { run, source } = generateLoop(site, result);
      taken.set(site, { loop: run, how: GENERATED });
      parts.push({ site, ...result });
      sources.push(source);
    }
  }

  const [step, measure] = ["rprocess", "rmeasure"].map((name) =>
    parts.find(({ site }) => site.workhorse === name),
  );
  if (step && process?.kind !== "gillespie") {
    const { run, source } = generateSimulate(step, measure);
    horses = (made) => ({ simulate: run(made) });
    sources.push(source);
  }
  return { taken, horses, source: sources.join("\n\n") };
}
