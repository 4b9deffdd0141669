import { PompError } from "../../base/errors";
import type { Offer, Plan } from "../backend";

/** The sites of a plan that run as native code; undefined if none does. */
export function nativeBackend(plan: Plan): Offer | undefined {
  const site = plan.sites.find(({ component }) => typeof component !== "function");
  if (site) throw new PompError(`${site.label} is C code, which this build cannot run`);
  return undefined;
}
