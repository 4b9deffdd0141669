import { PompError } from "../../base/errors";
import { quoted } from "../../base/text";
import { describeRules } from "../../model/accumulators";
import type { Components, Definition, Prior } from "../../model/types";
import { syntaxHash } from "../../serialise/syntax-hash";

/** A saved definition with the code of a live one, and the ways in which the two disagree. */
export interface Reattached {
  readonly definition: Definition;
  readonly warnings: readonly string[];
}

/** The parts of a definition that are plain data, and so come from the file. */
const KEPT = ["covar", "userdata", "backend"] as const;

export function modelMismatch(detail: string): PompError {
  return new PompError("the model given does not fit the saved one", {
    details: [detail],
    hint: "Give the model that the file was made with. To change a loaded one, use .with().",
  });
}

/** Nothing in the result is code from `saved`, which need not have been sanitised. */
export function reattachCode(saved: Definition, given: Definition): Reattached {
  if (syntaxHash(saved) === syntaxHash(given)) return { definition: given, warnings: [] };
  checkStructure(saved, given);
  const differ = (a: unknown, b: unknown): boolean => syntaxHash(a) !== syntaxHash(b);
  const names = Object.keys(given.components) as (keyof Components)[];
  const changed = names.filter((name) => differ(saved.components[name], given.components[name]));
  const code: string[] = changed.filter((name) => name !== "prior");
  const prior = saved.components.prior && reattachPrior(saved.components.prior, given);
  if (prior && differ(prior, saved.components.prior)) code.push("prior");
  if (differ(saved.native, given.native)) code.push("the C build options");

  const kept = KEPT.filter((part) => differ(saved[part], given[part]));
  const components = prior ? { ...given.components, prior } : given.components;
  const data = Object.fromEntries(kept.map((part) => [part, saved[part]]));
  const ignored =
    prior && changed.includes("prior") && differ(prior, given.components.prior)
      ? ["prior", ...kept]
      : kept;
  const warnings: string[] = [];
  if (code.length > 0) {
    warnings.push(
      `the model given differs from the saved one in the code or outer values of ${quoted(code)}; ` +
        "it will be used, but it is not what made this result",
    );
  }
  if (ignored.length > 0) {
    warnings.push(`the model given has another ${quoted(ignored)}; what was saved is kept`);
  }
  return { definition: { ...given, ...data, components }, warnings };
}

/** The saved distributions are data, and are kept. An entry that is a function is code. */
function reattachPrior(saved: Prior, { components: { prior = {} } }: Definition): Prior {
  const entries = Object.entries(saved).map(([name, entry]) => {
    if (typeof entry !== "function") return [name, entry];
    if (!Object.hasOwn(prior, name)) throw modelMismatch(`it has no prior for "${name}"`);
    return [name, prior[name]];
  });
  return Object.fromEntries(entries);
}

function checkStructure(saved: Definition, given: Definition): void {
  const absent = (Object.keys(saved.components) as (keyof Components)[]).filter(
    (name) => name !== "prior" && saved.components[name] && !given.components[name],
  );
  if (absent.length > 0) throw modelMismatch(`it has no ${quoted(absent)}`);
  const compare = (what: string, of: (definition: Definition) => string): void => {
    if (of(saved) !== of(given))
      throw modelMismatch(`its ${what}: ${of(given)}; saved: ${of(saved)}`);
  };
  compare("accumvars", ({ accumvars }) => quoted([...accumvars].sort()) || "none");
  compare(
    "rules in accumvars",
    (it) => describeRules(it.accumulatorRules).sort().join("; ") || "none",
  );
  if (!saved.components.rprocess) return;
  compare("rprocess", ({ components: { rprocess } }) =>
    rprocess && "deltaT" in rprocess
      ? `${rprocess.kind} with deltaT ${rprocess.deltaT}`
      : String(rprocess?.kind),
  );
}
