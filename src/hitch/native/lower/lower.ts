import type * as ES from "estree";
import { PompError } from "../../../base/errors";
import { analyse } from "../../analysis/analyse";
import { textOf } from "../../../closure/parse";
import { beforeRun, unknownInput } from "../../failure";
import type { Site } from "../../site";
import { Builder, TooLong, Unsupported } from "./builder";
import { callLambda, callValue, outerLambda, readProperty } from "./calls";
import { evaluateExpression } from "./expressions";
import type { Body } from "./ir";
import { makeFields } from "./members";
import { emitOutputs, makeOutputs } from "./outputs";
import { prune } from "./prune";
import { readInput, writeResult } from "./results";
import type { Lowering, Scope } from "./scope";
import { executeStatement } from "./statements";
import { numberOf, Stream, type Value } from "./values";

/** A TypeScript component as plain arithmetic. */
export interface Lowered {
  readonly site: Site;
  readonly body: Body;
  readonly errors: Builder["errors"];
}

/** Notes which piece of the user's code was being lowered when that proved impossible. */
function quoting<T>(node: ES.Node, { origin }: Scope, lower: () => T): T {
  try {
    return lower();
  } catch (error) {
    if (error instanceof Unsupported && !origin.isOurs) error.quote ??= textOf(origin.parsed, node);
    throw error;
  }
}

function makeLowering(b: Builder): Lowering {
  const lowering: Lowering = {
    b,
    evaluate: (node, scope) =>
      quoting(node, scope, () => evaluateExpression(lowering, node, scope)),
    execute: (node, scope, labels = []) =>
      quoting(node, scope, () => executeStatement(lowering, node, scope, labels)),
    read: (object, key) => readProperty(lowering, object, key),
    call: (callee, args, self) => callValue(lowering, callee, args, self),
    inline: (fn, args) => callLambda(lowering, outerLambda(fn, true), args, undefined),
  };
  return lowering;
}

function lowerCall(b: Builder, site: Site): void {
  const lowering = makeLowering(b);
  const inputs = new Map<string, Value>();
  for (const [name, slot] of site.scope) {
    inputs.set(name, slot.role === "userdata" ? slot.value : numberOf(readInput(b, slot)));
  }
  const optional = [...(analyse(site.component)?.inputs.optional ?? [])];
  const v = makeFields(b, inputs, (name) => {
    if (!optional.includes(name)) throw beforeRun(site, unknownInput(site, name));
  });
  const outputs = makeOutputs(b, site);
  const returned = lowering.call(site.component, [v, new Stream(site.random)]);
  writeResult({ lowering, site, inputs, outputs }, returned);
  emitOutputs(b, site, outputs);
}

function refusal({ label, component }: Site, { message, quote }: Unsupported): PompError {
  const code = (quote ?? String(component)).replace(/\s+/g, " ");
  return new PompError(`${label} cannot be compiled to native code: ${message}`, {
    details: [`at: ${code.length > 200 ? `${code.slice(0, 200)}…` : code}`],
    hint:
      "Native code keeps to numbers, local variables, arrays, branches, loops, helper functions, " +
      'Math, rng and dist. Rewrite this part, or use backend: "js".',
  });
}

/**
 * Runs a site's function on unknown inputs, and records what it does to them. Loops are unrolled,
 * which vector code needs, unless that makes it too long.
 */
export function lowerSite(site: Site, mostUnrolled = Infinity): Lowered {
  const b = new Builder(mostUnrolled);
  try {
    return { site, body: prune(b.program(() => lowerCall(b, site))), errors: b.errors };
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    if (error instanceof TooLong && mostUnrolled === Infinity) return lowerSite(site, 300);
    throw refusal(site, error);
  }
}
