import { lazyModule } from "../../base/lazy";
import type { Definition, Model } from "../../model/types";
import type { Offer, Plan } from "../backend";
import type { Site } from "../site";
import { isTimeless } from "../sites";

// Most models have no use for the rest of this folder.
const offers = lazyModule<typeof import("./offer")>("../hitch/native/offer");

/** A prior or a transform in TypeScript takes less time than a foreign call, so it stays as it is. */
function isNative({ component, workhorse, context }: Site): boolean {
  if (typeof component !== "function") return true;
  return context.definition.backend === "native" && !isTimeless(workhorse);
}

/** The sites of a plan that run as native code; undefined if none does. */
export function nativeBackend(plan: Plan): Offer | undefined {
  const sites = plan.sites.filter(isNative);
  return sites.length > 0 ? offers().nativeOffer(plan, sites) : undefined;
}

function hasSnippet(part: unknown): boolean {
  if (typeof part !== "object" || part === null) return false;
  return Reflect.get(part, "kind") === "Csnippet" || Object.values(part).some(hasSnippet);
}

/** Whether a definition holds C snippets that are to be compiled at once. */
function compilesNow({ components, native }: Definition): boolean {
  return native.compile !== false && hasSnippet({ ...components, prior: null });
}

/** Compiles a new model's snippets, so that a mistake in one shows where it was made. */
export function compileEarly(model: Model): void {
  if (compilesNow(model.definition)) offers().compileIfComplete(model);
}
