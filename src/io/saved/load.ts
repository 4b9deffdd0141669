import { PompError } from "../../base/errors";
import { recipeOf } from "../../base/recipes";
import type { Packed } from "../../serialise/packed";
import { functionSyntaxHashes, syntaxHash } from "../../serialise/syntax-hash";
import { isObject, wellKnownAs } from "../../values/well-known";
import { allowlistOf } from "../trust/allowlist";
import { TRUST_ALL } from "../trust/policy";
import type { Definition, Model } from "../../model/types";
import { reattachCode } from "./reattach";
import { unpackSaved } from "./open";
import { readSaved } from "./read";

/** Where the code of a loaded value may come from. */
export interface CodeSources {
  readonly trustCode: boolean;
  readonly model: Model | undefined;
  /** Options that hold functions, such as `probes`, by name. */
  readonly functions: Readonly<Record<string, unknown>>;
}

export interface Loaded {
  readonly value: unknown;
  readonly warnings: readonly string[];
}

export function loadFile(path: string, { trustCode, model, functions }: CodeSources): Loaded {
  const { purpose, packed } = readSaved(path);
  if (purpose === "CKPT") {
    throw new PompError(`"${path}" is a checkpoint, not a saved result`, {
      hint: "To resume the run, make the same call again with this checkpoint.",
    });
  }
  const warnings = new Set<string>();
  const trust = trustCode ? TRUST_ALL : allowlistOf([model, functions]);
  const definition = (saved: Definition): Definition => {
    const fitted = reattachCode(saved, (model as Model).definition);
    for (const warning of fitted.warnings) warnings.add(warning);
    return fitted.definition;
  };
  const value = unpackSaved(path, packed, {
    trustCode: model ? { ...trust, definition } : trust,
    substitutes: matchFunctions(packed, functions),
  });
  return { value, warnings: [...warnings] };
}

/** The user's live functions, by the positions of the saved ones that they are like. */
function matchFunctions(packed: Packed, options: CodeSources["functions"]): Map<number, unknown> {
  const matches = new Map<number, unknown>();
  let saved: Map<number, string> | undefined;
  for (const [name, option] of Object.entries(options)) {
    for (const fn of functionsIn(option, new Set())) {
      saved ??= functionSyntaxHashes(packed);
      const wanted = syntaxHash(fn);
      const positions = [...saved].filter(([, hash]) => hash === wanted);
      if (positions.length === 0) {
        throw new PompError(
          `a function in ${name} is not one that was saved, or uses other values`,
          {
            details: [`function: ${String(fn).replace(/\s+/g, " ").slice(0, 100)}`],
            hint: `Give the ${name} that the result was made with. Others go to the next verb.`,
          },
        );
      }
      for (const [at] of positions) matches.set(at, fn);
    }
  }
  return matches;
}

/** The hand-written functions in a value, a built-in probe's transform among them. */
function functionsIn(value: unknown, seen: Set<object>): unknown[] {
  if (!isObject(value) || seen.has(value) || wellKnownAs(value)) return [];
  seen.add(value);
  const args = recipeOf(value)?.args;
  if (!args && typeof value === "function") return [value];
  return (args ?? Object.values(value)).flatMap((item) => functionsIn(item, seen));
}
