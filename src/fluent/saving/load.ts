import { checkBoolean, checkOptions, invalid } from "../../base/check";
import { inVerb } from "../../base/errors";
import { quoted } from "../../base/text";
import { loadFile } from "../../io/saved/load";
import { checkPath } from "../../io/saved/open";
import { modelMismatch } from "../../io/saved/reattach";
import type { GivenProposal } from "../../methods/posterior/mcmc/proposals";
import type { Model } from "../../model/types";
import { printWarning } from "../../notebook/messages";
import { withoutStandIns } from "../../probes/stand-ins";
import type { Probes } from "../../probes/types";
import { snapshotValue } from "../../serialise/snapshot";
import { outcomeOf, wrap } from "../outcomes";

/** Where the code of a loaded result comes from. With none of these, it has data but no code. */
export interface LoadOptions {
  /** The model that the result was made with, or any result of it. Its components are used. */
  model?: { readonly model: unknown };
  /** The probes that the result was made with, if any is hand-written or has such a transform. */
  probes?: Probes;
  /** The proposal that the result was made with, if it is hand-written. */
  proposal?: GivenProposal;
  /** Runs the code in the file, which can do anything that a program can. Default: false. */
  trustCode?: boolean;
}

/**
 * Reads what `save` or `bake` wrote. No code in the file is run: data, summaries and charts work
 * at once, and to simulate or `continue` you give the `model` again, or say `trustCode: true`.
 * A type argument, as in `load<AbcResult>(path)`, gives completion in a notebook.
 *
 * @example
 * flu.simulate({ seed: 1 }).save("outbreak.pomp");
 * load("outbreak.pomp").obs("cases");
 * load("outbreak.pomp", { model: flu }).simulate({ seed: 2 });
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the file knows its type
export function load<T = any>(path: string, options: LoadOptions = {}): T {
  return inVerb("load", () => {
    checkOptions(options, ["model", "probes", "proposal", "trustCode"]);
    const { probes, proposal, trustCode = false } = options;
    const model = outcomeOf(options.model)?.model;
    if (options.model !== undefined && !model) {
      throw invalid("model", "a model or a result", options.model);
    }
    const { value, warnings } = loadFile(checkPath("the path", path), {
      trustCode: checkBoolean("trustCode", trustCode),
      model,
      functions: snapshotValue({ probes: withoutStandIns(probes), proposal }),
    });
    const outcome = outcomeOf(value);
    if (outcome && model) checkObservables(outcome.model, model);
    for (const warning of warnings) printWarning(`load: ${warning}`);
    if (!outcome || warnings.length === 0) return value as T;
    return wrap<T>({ ...outcome, warnings: [...outcome.warnings, ...warnings] });
  });
}

/** Simulating may add observables, and a model with no data has none, so some overlap is enough. */
function checkObservables({ obs: saved }: Model, { obs: given }: Model): void {
  if (saved.names.length === 0 || given.names.length === 0) return;
  if (saved.names.some((name) => given.names.includes(name))) return;
  throw modelMismatch(`its observables: ${quoted(given.names)}; saved: ${quoted(saved.names)}`);
}
