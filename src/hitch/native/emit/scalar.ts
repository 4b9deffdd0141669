import {
  instructionsOf,
  isSimple,
  variablesIn,
  type Atom,
  type Body,
  type Instruction,
} from "../lower/ir";
import type { Lowered } from "../lower/lower";
import { decayExponents } from "./decays";
import { filled, frameInput, indented, literal, throwCall, variateCall, type Tables } from "./text";

function nameOf(atom: Atom): string {
  return typeof atom === "number" ? literal(atom) : `v${atom.id}`;
}

/** A `pomp_routine`: the component for one particle, with its branches and loops as written. */
export function scalarRoutine(symbol: string, { site, body }: Lowered, tables: Tables): string[] {
  const exponents = decayExponents(body);
  const nested = (part: Body): string[] => indented(part.flatMap(statement));
  function statement(it: Instruction): string[] {
    const [to, args] = isSimple(it) ? [it.to.map(nameOf), it.args.map(nameOf)] : [[], []];
    const exponent = exponents.get(it);
    // The compiler drops the exponential, if nothing else uses it.
    if (exponent !== undefined)
      return [`${to} = pomp_js_decays(run, ${args[0]}, ${nameOf(exponent)});`];
    switch (it.kind) {
      case "input":
        return [`${to} = ${frameInput(site, it.slot)};`];
      case "compute":
        return [`${to} = ${filled(it.operation.scalar, args)};`];
      case "lookup":
        return [`${to} = ${tables.element(it.table, args[0])};`];
      case "set":
        return [`${to} = ${args};`];
      case "draw":
      case "score":
        return [variateCall(it, to, args)];
      case "fail":
        return [throwCall(it.index, args)];
      case "output":
        return [`frame->out[${it.index}] = ${args};`];
      case "if": {
        const otherwise = it.no.length > 0 ? ["} else {", ...nested(it.no)] : [];
        return [`if (${nameOf(it.test)}) {`, ...nested(it.yes), ...otherwise, "}"];
      }
      case "block":
        return [...it.body.flatMap(statement), `end${it.label}:;`];
      case "loop":
        return ["POMP_JS_LOOP {", ...nested(it.body), "}"];
      case "exit":
        return [`goto end${it.label};`];
    }
  }
  // A loop that was built twice can leave a branch, never taken, that reads what nothing writes.
  const atoms = instructionsOf(body).flatMap((it) =>
    isSimple(it) ? [...it.to, ...it.args] : it.kind === "if" ? it.test : [],
  );
  const variables = new Set(variablesIn(atoms));
  const declared = [...variables].map((variable) => `${nameOf(variable)} = 0`);
  return [
    `POMP_INLINE void ${symbol}_body(const pomp_frame *frame, pomp_run *run) {`,
    ...(declared.length > 0 ? [`  double ${declared.join(", ")};`] : []),
    ...nested(body),
    "}",
    `void ${symbol}(const pomp_frame *frame) { ${symbol}_body(frame, POMP_RUN_OF(frame)); }`,
  ];
}

/** A longer step gains too little from a second copy to repay compiling it. */
const MOST_FUSED = 400;

/** The `pomp_steps_routine` that goes with the `scalarRoutine` of `symbol`, if it is a short step. */
export function stepsRoutine(symbol: string, { site, body }: Lowered): string | undefined {
  const { length } = site.context.layout.states;
  const isStep = site.workhorse === "rprocess" && site.result.kind === "record" && length > 0;
  if (!isStep || instructionsOf(body).length > MOST_FUSED) return undefined;
  return `POMP_DEFINE_STEPS(${symbol}_steps, ${symbol}_body, ${length})`;
}
