import { checkString, isRecord } from "../../base/check";
import type { Snippet } from "../../model/types";

/**
 * A component written in C, under R pomp's conventions. States, parameters, covariates and `t` are
 * variables; a snippet assigns to the states or observables, or to `lik` for a density. Name the
 * states with `statenames`. It needs a C compiler, and runs with all the rights of your process.
 *
 * @example
 * flu.with({ rmeasure: Csnippet("cases = rpois(rho * C + 0.1);") }).simulate({ seed: 1 });
 */
export function Csnippet(code: string): Snippet {
  return Object.freeze({ kind: "Csnippet", code: checkString("the code of a Csnippet", code) });
}

/** The snippets among a model's components, or among the options that give them. */
export function snippetsIn(components: object): Snippet[] {
  const within = (part: unknown): unknown[] => {
    if (!isRecord(part)) return [];
    const rates = Array.isArray(part.events) ? part.events.map((event) => event?.rate) : [];
    return [part, part.step, part.f, part.toEst, part.fromEst, ...rates];
  };
  return Object.entries(components)
    .flatMap(([name, part]) => (name === "globals" ? [] : within(part)))
    .filter((it): it is Snippet => isRecord(it) && it.kind === "Csnippet");
}

/** The options of `.with()` that each hitched snippet was compiled with. */
export const hitchedWith = new WeakMap<Snippet, Readonly<Record<string, unknown>>>();
