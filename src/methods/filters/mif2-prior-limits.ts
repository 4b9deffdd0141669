import { withContext } from "../../base/errors";
import { quoted } from "../../base/text";
import { priorByElement } from "../../hitch/run/prior-entries";
import { hasComponent, workhorses } from "../../hitch/workhorses";
import { transformsOf } from "../../model/arrays/transforms";
import { paramVector } from "../../model/params";
import type { Model, Params, Transforms } from "../../model/types";
import { mean, variance } from "../../numeric/moments";
import type { Support } from "../../random/distribution";
import { WHOLE_LINE } from "../abc/sampling/links";
import { transformParams, withScalesOf } from "../driver/transform";
import { declaredRanges, withRangeAdvice } from "../posterior/domain";
import { priorSupports, hasDependentPrior } from "../posterior/prior";
import { orImpossible } from "./pilot";

/** What keeps the walk of `mif2` within the prior's support. */
export interface Limits {
  /** For each parameter that moves, on the estimation scale. */
  readonly bounds: readonly Support[];
  /** Bounds cannot describe the support, so `dprior` must vet each move. */
  readonly confined: boolean;
  /** Those that nothing bounds. */
  readonly free: readonly string[];
  /** Those whose transform allows more than their prior. */
  readonly loose: readonly string[];
}

/** Those of `names` that the user's own `toEst` changes. */
function customised(model: Model, names: readonly string[], start: Params): string[] {
  if (!model.definition.components.partrans?.toEst) return [];
  const scaled = transformParams(withScalesOf(model, names), start, "toEst");
  return names.filter((name) => scaled[name] !== start[name]);
}

/** The limits of `support` on a parameter's built-in scale. */
function scaledBounds({ log, logit }: Transforms, name: string, [low, high]: Support): Support {
  const [from, to] = [Math.max(0, low), Math.max(0, high)];
  if (log.includes(name)) return [Math.log(from), Math.log(to)];
  const odds = (x: number): number => (x < 1 ? Math.log(x / (1 - x)) : Infinity);
  return logit.includes(name) ? [odds(from), odds(to)] : WHOLE_LINE;
}

/**
 * A transform gives its parameter a range, and the prior bounds the rest. If `strict`, it bounds them
 * all. A search that starts outside the prior is taken not to be meant to keep to it.
 */
export function limitsOf(
  model: Model,
  names: readonly string[],
  starts: readonly Params[],
  strict: boolean,
): Limits {
  const { dprior } = model.definition.components;
  const prior = priorByElement(model);
  const [supports, declared] = [priorSupports(model), declaredRanges(model)];
  const custom = customised(model, names, starts[0]).filter((name) => !declared.has(name));
  const plain = names.filter((name) => !declared.has(name) && !custom.includes(name));
  const transforms = transformsOf(model);
  const heeded = hasComponent(model, "dprior");
  const bounds = names.map((name): Support => {
    const support = supports.get(name);
    if (!support || !heeded || dprior !== undefined || typeof prior.get(name) === "function")
      return WHOLE_LINE;
    return plain.includes(name)
      ? support
      : strict
        ? scaledBounds(transforms, name, support)
        : WHOLE_LINE;
  });
  const tangled = dprior !== undefined || hasDependentPrior(model);
  const needed = heeded && (strict ? tangled || custom.length > 0 : tangled && plain.length > 0);
  const allowed = (): boolean => {
    const horses = workhorses(model, { needs: ["dprior"] });
    const at = (start: Params): Float64Array => paramVector(horses.layout.params, start);
    return starts.every((start) => orImpossible(() => horses.dprior(at(start))) > -Infinity);
  };
  const confined = needed && allowed();
  const free = plain.filter(
    (name) => !confined && !bounds[names.indexOf(name)].some(Number.isFinite),
  );
  const loose = names.filter((name, c) => {
    const support = supports.get(name);
    const narrower = support && scaledBounds(transforms, name, support).some(Number.isFinite);
    return narrower && !confined && !bounds[c].some(Number.isFinite);
  });
  return { bounds, confined, free, loose };
}

/** An error of the model during a search, with advice on any parameter that may have left its range. */
export function withLimitsAdvice(error: unknown, { free, loose }: Limits): unknown {
  if (loose.length === 0) return withRangeAdvice(error, free);
  const note = `note: partrans lets ${quoted(loose)} leave the prior's range. A parameter with no transform keeps to it.`;
  return withContext(withRangeAdvice(error, free), { details: [note] });
}

/** A swarm that presses against a limit has its mean about 1.3 of its sds from it. */
const PRESSED = 1.6;

/** Those of the parameters `names` that a bound holds back in this swarm. */
export function pressedParams(
  names: readonly string[],
  { bounds }: Limits,
  swarm: readonly Float64Array[],
): string[] {
  return names.filter((_, c) => {
    const [centre, sd] = [mean(swarm[c]), Math.sqrt(variance(swarm[c]))];
    return bounds[c].some((bound) => Math.abs(centre - bound) < PRESSED * sd);
  });
}
