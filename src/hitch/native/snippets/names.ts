import { PompError } from "../../../base/errors";
import { NOW_COVARS, type Site, type Slot } from "../../site";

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
}

const KEYWORDS = new Set(
  `asm auto break case char const continue default defined do double else enum extern float for goto
  if inline int long register restrict return short signed sizeof static struct switch typedef typeof
  union unsigned void volatile while`.split(/\s+/),
);

export function isIdentifier(name: string): boolean {
  return /^[A-Za-z_]\w*$/.test(name) && !KEYWORDS.has(name);
}

/** Code with its comments and literals blanked out, line for line. */
export function bareCode(code: string): string {
  const skipped = /\/\*[^]*?\*\/|\/\/.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
  return code.replace(skipped, (text) => text.replace(/[^\n]/g, " "));
}

export function wordsOf(code: string): Set<string> {
  return new Set(bareCode(code).match(/\b[A-Za-z_]\w*/g));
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

/** The names of a snippet at this site. A dot becomes `_`; a name that C cannot spell is left out. */
export function bindingsOf(site: Site, mentioned: ReadonlySet<string>): Binding[] {
  const bindings = new Map<string, Binding>();
  for (const binding of modelBindings(site)) {
    const name = binding.name.replaceAll(".", "_");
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
  return [...bindings].map(([name, binding]) => ({ ...binding, name }));
}
