import { KeepsState, Unsupported } from "../../compiler/lower/unsupported";
import type { Definition } from "../../model/types";
import { mayWriteUserdata } from "../analysis/reach";
import type { Context, Site } from "../site";
import { compileSites, type Compiled } from "./sites";

/** Functions that run together, and what the compiler made of them. */
export interface Compilation {
  /** One site, or all the rates of a Gillespie process. */
  readonly sites: readonly Site[];
  readonly result: Compiled | Unsupported;
}

/** The function has to see what another one leaves in `userdata`. */
export class SharesUserdata extends Unsupported {
  /** Unless `isCertain`, the other could not be compiled, and may change nothing. */
  constructor(readonly isCertain: boolean) {
    super(
      `it uses userdata, which another component ${isCertain ? "changes" : "may change"}`,
      "Let each function fill an array of its own.",
    );
  }
}

const cache = new WeakMap<Definition, Map<string, Compiled | Unsupported>>();

/** Methods ask for different sets of workhorses, but each function is compiled once. */
function compile(sites: readonly Site[]): Compilation {
  const { definition, layout } = sites[0].context;
  const known = cache.get(definition) ?? new Map<string, Compiled | Unsupported>();
  cache.set(definition, known);
  const key = JSON.stringify([sites.map(({ workhorse, label }) => [workhorse, label]), layout]);
  if (!known.has(key)) known.set(key, compileSites(sites));
  return { sites, result: known.get(key) as Compiled | Unsupported };
}

function compileRates({ definition }: Context, rates: readonly Site[]): Compilation[] {
  const process = definition.components.rprocess;
  if (
    process &&
    "events" in process &&
    rates.length === process.events.length &&
    rates.length > 0
  ) {
    const together = compile(rates);
    if (!(together.result instanceof Unsupported)) return [together];
  }
  return rates.map((site) => compile([site]));
}

/** Whether one of the functions reads what one of them has left in `userdata`. */
function sharesUserdata(compilations: readonly Compilation[]): boolean {
  const outers = compilations.flatMap(({ result }) =>
    result instanceof Unsupported ? [] : result.outer,
  );
  const written = outers.flatMap((outer) => [...outer.written.keys()]);
  return (
    compilations.some(({ result }) => result instanceof KeepsState) ||
    outers.some(({ read }) => written.some((object) => read.has(object)))
  );
}

/** Whether a function is called, and might then change `userdata`. */
export function mayWrite({ sites, result }: Compilation): boolean {
  return result instanceof Unsupported && sites.some(mayWriteUserdata);
}

/** Whether a function is called only because of what is written to `userdata`. */
export function needsUserdata({ result }: Compilation): boolean {
  return result instanceof KeepsState || result instanceof SharesUserdata;
}

/** Compiles those of the sites that are functions. */
export function compileFunctions(context: Context, all: readonly Site[]): Compilation[] {
  const sites = all.filter(({ component }) => typeof component === "function");
  const isRate = ({ result }: Site): boolean => result.kind === "rate";
  const compilations = [
    ...sites.filter((site) => !isRate(site)).map((site) => compile([site])),
    ...compileRates(context, sites.filter(isRate)),
  ];
  const isCertain = sharesUserdata(compilations);
  if (!isCertain && !compilations.some(mayWrite)) return compilations;

  // Compiled code has its own copy of what it reads, and keeps what it writes to itself.
  return compilations.flatMap((it) =>
    it.result instanceof Unsupported || !it.result.outer.usesUserdata()
      ? it
      : it.sites.map((site) => ({ sites: [site], result: new SharesUserdata(isCertain) })),
  );
}

/** The code that could not be compiled, on one line. */
export function quoteOf({ quote }: Unsupported, { component }: Site): string {
  const code = (quote ?? String(component)).replace(/\s+/g, " ");
  return code.length > 200 ? `${code.slice(0, 200)}…` : code;
}
