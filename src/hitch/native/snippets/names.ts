import { PompError } from "../../../base/errors";
import { arraysIn, expandNames, type Shape } from "../../../model/arrays/names";
import type { Snippet } from "../../../model/types";
import { NOW_COVARS, type Site, type Slot } from "../../site";
import { arrayBindings } from "./c-arrays";
import { spelt } from "./states";
import { addressedNames, bareCode, calledNames, declarationsIn, withMacros, wordsOf } from "./text";

/** A name that a snippet can use, and the element of the frame that it stands for. */
export interface Binding {
  /** The name in C. */
  readonly name: string;
  /** The name in the model, for an input. */
  readonly input?: string;
  /** Such as `parameter`. */
  readonly role: string;
  readonly array: "out" | "x" | "x2" | "params" | "covars" | "y";
  readonly index: number;
  /** For an array, which starts at `index`. */
  readonly shape?: Shape;
  /** The snippet has a variable of its own by this name. */
  readonly hidden?: boolean;
}

const KEYWORDS = new Set(
  `asm auto break case char const continue default defined do double else enum extern float for goto
  if inline int long register restrict return short signed sizeof static struct switch typedef typeof
  union unsigned void volatile while`.split(/\s+/),
);

export function isIdentifier(name: string): boolean {
  return /^[A-Za-z_]\w*$/.test(name) && !KEYWORDS.has(name);
}

function inputBinding({ context: { layout } }: Site, name: string, slot: Slot): Binding[] {
  if (slot.role === "userdata" || slot.role === "time") return [];
  const at = (array: Binding["array"], index: number): Binding[] => [
    { name, input: name, role: slot.role, array, index },
  ];
  switch (slot.role) {
    case "state":
      return at(slot.from === "next" ? "x2" : "x", slot.index);
    case "parameter":
      // The driver puts a particle's own parameters in their places among the rest.
      return at("params", layout.params.indexOf(name));
    case "covariate":
      return at("covars", slot.index - NOW_COVARS);
    case "observable":
      return at("y", layout.obs.indexOf(name));
  }
}

/** What R pomp calls the values that a component sets. */
function outputNames({ workhorse, label, result, context: { layout } }: Site): readonly string[] {
  const { states, params, obs } = layout;
  switch (workhorse) {
    case "rinit":
    case "rprocess":
      return result.kind === "rate" ? ["rate"] : states;
    case "skeleton":
      return states.map((name) => `D${name}`);
    case "rmeasure":
      return obs;
    case "emeasure":
      return obs.map((name) => `E_${name}`);
    case "vmeasure":
      return obs.flatMap((a) => obs.map((b) => `V_${a}_${b}`));
    case "dmeasure":
    case "dprior":
      return ["lik"];
    case "dinit":
    case "dprocess":
      return ["loglik"];
    case "rprior":
      return params;
    case "partrans":
      return label === "toEst" ? params.map((name) => `T_${name}`) : params;
  }
}

function modelBindings(site: Site): Binding[] {
  const inputs = [...site.scope].flatMap(([name, slot]) => inputBinding(site, name, slot));
  const role = site.result.kind === "record" ? site.result.role : "result";
  const outputs = outputNames(site).map((name, index): Binding => ({
    name,
    role,
    array: "out",
    index,
  }));
  if (site.label === "fromEst") {
    return [...inputs.map((input) => ({ ...input, name: `T_${input.name}` })), ...outputs];
  }
  // A step and rprior change their inputs in place.
  const inPlace =
    site.workhorse === "rprior" || (site.workhorse === "rprocess" && role === "state");
  if (!inPlace) return [...inputs, ...outputs];
  return inputs.map((input) => (input.role === role ? { ...input, array: "out" } : input));
}

/** The model's names along a binding's array, as the frame holds them and as R pomp would. */
export function namesBehind(
  { workhorse, context: { layout } }: Site,
  { role, array }: Binding,
): { held: readonly string[]; inR: readonly string[] } {
  const { params, states, covars, obs, supplied } = layout;
  if (role === "parameter") return { held: params, inR: supplied?.params ?? params };
  if (role === "state") return { held: states, inR: supplied?.states ?? states };
  const isObservable = role === "observable" && !(workhorse === "vmeasure" && array === "out");
  const held = role === "covariate" ? covars : isObservable ? obs : [];
  return { held, inR: held };
}

/** Whether a list such as `paramnames` leaves a name out. R pomp would not declare that name. */
function isUnlisted(site: Site, binding: Binding): boolean {
  const { paramnames, statenames, obsnames } = site.context.definition;
  // A local variable must not take the place of an observable that is to be set.
  const observed = binding.array === "y" ? obsnames : [];
  const list = { parameter: paramnames, state: statenames }[binding.role] ?? observed;
  const { held } = namesBehind(site, binding);
  return list.length > 0 && !expandNames(list, held).includes(held[binding.index]);
}

/** Whether the code declares a name, and takes its address only where that declaration holds. */
function isLocal(name: string, code: string, declared: { name: string; end: number }[]): boolean {
  const own = declared.filter((it) => it.name === name);
  if (own.length === 0) return false;
  const outside = [...bareCode(code)];
  for (const { end } of own) {
    for (let at = end, depth = 0; at < outside.length && depth >= 0; at++) {
      depth += Number(outside[at] === "{") - Number(outside[at] === "}");
      if (!"{}".includes(outside[at])) outside[at] = " ";
    }
  }
  return !addressedNames(outside.join("")).has(name);
}

/** The names of a snippet at this site. A dot becomes `_`; a name that C cannot spell is left out. */
export function bindingsOf(site: Site, mentioned: ReadonlySet<string>): Binding[] {
  const { code } = site.component as Snippet;
  const [called, declared] = [calledNames(code), declarationsIn(code)];
  const { layout, definition } = site.context;
  const elements = modelBindings(site);
  // Plain numbers with names such as `x[0]` leave the name `x` free for the user's own C.
  const own = [...declared, ...declarationsIn(definition.native.globals ?? "")];
  const words = new Set([...mentioned, ...wordsOf(withMacros(code, definition.native.globals))]);
  const isUsed = (name: string): boolean =>
    words.has(spelt(name)) &&
    (Boolean(layout.arrays?.includes(name)) ||
      arraysIn(layout.states).has(name) ||
      !own.some((it) => it.name === spelt(name)));

  const bindings = new Map<string, Binding>();
  for (const binding of [...elements, ...arrayBindings(site, elements, isUsed)]) {
    const name = spelt(binding.name);
    if (!isIdentifier(name) || /^(pomp_|__)/.test(name)) continue;
    const rival = bindings.get(name);
    if (rival && mentioned.has(name)) {
      const [first, second] = [rival, binding].map((it) => `the ${it.role} "${it.name}"`);
      throw new PompError(`in the C snippet of ${site.label}, ${name} has two meanings`, {
        details: [`${first} and ${second}`],
        hint: "Rename one of them.",
      });
    }
    bindings.set(name, binding);
  }
  return [...bindings].flatMap(([name, binding]) => {
    if (!mentioned.has(name) || !isUnlisted(site, binding)) return { ...binding, name };
    const hidden = isLocal(name, code, declared);
    return called.has(name) || (hidden && binding.shape) ? [] : { ...binding, name, hidden };
  });
}
