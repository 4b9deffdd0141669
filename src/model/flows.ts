// A process given as flows between compartments. They stay data until the model is hitched.
import { checkChoice, checkNames, checkNumber, checkOptions } from "../base/check";
import { checkPositive, invalid, isList, isRecord } from "../base/check";
import { inVerb, PompError, withContext } from "../base/errors";
import type { AnyInputs, GivenValue } from "./arrays/types";
import { flatValues, nest, shapeOf } from "./arrays/values";
import type { ProcessPlugin } from "./plugins";
import type { Definition, Flow, FlowProcess, Inputs, Quantity } from "./types";

/** One entry of `compartments`. */
export interface FlowOptions<V = Inputs> {
  /** The state that individuals leave, or a list of such states. Without it, they are arrivals. */
  from?: string | readonly string[];
  /** The state that they enter. Without it, they leave the model. */
  to?: string;
  /** Per head of `from`, or for arrivals the total: a number, a name or a function. */
  rate: GivenValue | string | ((v: V) => GivenValue);
  /** A state that counts this flow since the last observation, or one for each of its elements. */
  count?: string | readonly string[];
  /** The intensity of gamma white noise on the rate: a number or a name. */
  noise?: GivenValue | string;
}

export interface CompartmentsOptions {
  /** `"euler"` (the default) takes steps, and `"gillespie"` simulates each event. */
  method?: "euler" | "gillespie";
  /** The longest step of `"euler"`. */
  deltaT?: number;
  /** The longest time for which `"gillespie"` holds the rates. */
  hmax?: number;
}

/** Such as `flow 2, S → E`, counting from 1. */
export function flowName({ from, to }: Pick<Flow, "from" | "to">, f: number): string {
  const sources = from.join(", ");
  if (to === undefined) return `flow ${f + 1}, out of ${sources}`;
  return `flow ${f + 1}, ${from.length === 0 ? "into" : `${sources} →`} ${to}`;
}

/** An error about one flow, which it names. */
export function flowError(name: string, error: unknown): PompError {
  const inner = withContext(error, {});
  const { details, hint, cause } = inner;
  return new PompError(`${name}: ${inner.headline}`, { details, hint, cause });
}

function readQuantity(name: string, value: unknown, forms: string): Quantity {
  if (typeof value === "string") return value;
  if (typeof value !== "number" && !isList(value)) throw invalid(name, forms, value);
  const shape = shapeOf(name, value);
  const numbers = flatValues(value, shape).map((it) => checkNumber(name, it, 0));
  return nest(numbers, shape);
}

function readEnds({ from, to }: Record<string, unknown>): Pick<Flow, "from" | "to"> {
  const sources = from == null ? [] : checkNames("from", from);
  if (to == null && sources.length === 0) throw new PompError("it needs a from, a to, or both");
  if (to == null) return { from: sources };
  if (typeof to === "string") return { from: sources, to };
  throw invalid("to", "the name of one state", to, "Give each destination a flow of its own.");
}

function readFlow(given: unknown, f: number): Flow {
  let name = `flow ${f + 1}`;
  try {
    if (!isRecord(given)) throw invalid("it", "an object such as { from, to, rate }", given);
    checkOptions(given, ["from", "to", "rate", "count", "noise"]);
    const ends = readEnds(given);
    name = flowName(ends, f);
    const { rate, count, noise } = given;
    if (count == null && ends.from.length === 1 && ends.from[0] === ends.to) {
      throw new PompError("it leads from a state to itself, and has no count, so it does nothing");
    }
    const isNames = Array.isArray(count) && count.every((it) => typeof it === "string");
    if (count != null && typeof count !== "string" && !isNames) {
      throw invalid("count", "a name or an array of names", count);
    }
    return {
      ...ends,
      rate:
        typeof rate === "function"
          ? (rate as Flow["rate"])
          : readQuantity("rate", rate, "a number, a name or a function"),
      ...(count != null && { count: isNames ? [...count] : (count as string) }),
      ...(noise != null && { noise: readQuantity("noise", noise, "a number or a name") }),
    };
  } catch (error) {
    throw flowError(name, error);
  }
}

/** A checked private copy of a list of flows, for a method. */
export function readFlows(given: unknown, method: FlowProcess["kind"]): Flow[] {
  if (!Array.isArray(given) || given.length === 0) {
    throw invalid("the flows", "an array of { from, to, rate }", given);
  }
  const flows = Array.from(given, readFlow);
  const noisy = flows.findIndex(({ noise }) => noise !== undefined);
  if (method === "euler" || noisy < 0) return flows;
  throw new PompError(`${flowName(flows[noisy], noisy)}: noise needs the method "euler"`, {
    hint: 'Noise on a rate makes several individuals move at once, but "gillespie" moves one at a time.',
  });
}

/**
 * A process in which individuals move between compartments, which are states. Each flow has a `rate`
 * per head of `from`. The exits from a state compete, so no count can fall below 0. The same flows
 * give the `skeleton`, and `plot({ type: "flows" })` draws them. `noise` multiplies a rate by gamma
 * white noise (Bretó et al. 2009).
 *
 * @example
 * compartments(
 *   [
 *     { from: "S", to: "I", rate: ({ beta, I, N }) => (beta * I) / N, count: "C" },
 *     { from: "I", to: "R", rate: "gamma" },
 *   ],
 *   { deltaT: 0.25 },
 * );
 */
export function compartments<V extends AnyInputs = AnyInputs>(
  flows: readonly FlowOptions<V>[],
  options: CompartmentsOptions = {},
): ProcessPlugin<V> {
  const process = inVerb("compartments", (): FlowProcess => {
    checkOptions(options, ["method", "deltaT", "hmax"]);
    const { method = "euler", deltaT, hmax } = options;
    const kind = checkChoice("method", method, ["euler", "gillespie"] as const);
    const read = readFlows(flows, kind);
    // An empty list would silently turn a rate per head into arrivals.
    const empty = flows.findIndex(({ from }) => Array.isArray(from) && from.length === 0);
    if (empty >= 0) {
      const hint = "For arrivals, leave it out.";
      throw invalid(`flow ${empty + 1}: from`, "at least one state", [], hint);
    }
    if (kind === "gillespie") {
      // It may be left in place while the two methods are compared.
      if (deltaT !== undefined) checkPositive("deltaT", deltaT);
      const isUnlimited = hmax === undefined || hmax === Infinity;
      return { kind, flows: read, hmax: isUnlimited ? Infinity : checkPositive("hmax", hmax) };
    }
    if (hmax !== undefined) {
      throw new PompError('hmax belongs to the method "gillespie"', {
        hint: 'The method "euler" refreshes the rates at every step of deltaT.',
      });
    }
    if (deltaT !== undefined) return { kind, flows: read, deltaT: checkPositive("deltaT", deltaT) };
    throw new PompError("the length of a step is missing", {
      hint: 'Give { deltaT: 0.25 } or the like, or use { method: "gillespie" }, which takes no steps.',
    });
  });
  return process as unknown as ProcessPlugin<V>;
}

/** The flows of a model's process. There are none unless it came from `compartments`. */
export function flowsOf({
  components: { rprocess },
}: Pick<Definition, "components">): readonly Flow[] {
  return rprocess && "flows" in rprocess ? rprocess.flows : [];
}

/** The accumulators that a user listed, followed by the other counts of the model's flows. */
export function accumulatorsOf(
  listed: readonly string[],
  components: Definition["components"],
): Pick<Definition, "accumvars" | "impliedAccumvars"> {
  const counts = new Set(flowsOf({ components }).flatMap(({ count }) => count ?? []));
  const implied = [...counts].filter((name) => !listed.includes(name));
  if (implied.length === 0) return { accumvars: listed };
  return { accumvars: [...listed, ...implied], impliedAccumvars: implied };
}
