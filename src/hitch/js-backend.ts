import type { Offer, Plan } from "./backend";
import { calledKernel, type UserFunction } from "./run/called";

/** Runs the sites of a plan, all of which are functions, in JavaScript. */
export function jsBackend({ sites }: Plan): Offer {
  const taken = sites.map((site) => {
    const kernel = calledKernel(site, site.component as UserFunction);
    return [site, { kernel, how: "called as written" }] as const;
  });
  return { taken: new Map(taken) };
}
