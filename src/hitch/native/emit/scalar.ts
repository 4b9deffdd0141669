import { instructionsOf, isSimple, type Atom, type Body, type Instruction } from "../lower/ir";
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
      return [`${to} = pomp_js_draw_decays(${args[0]}, ${nameOf(exponent)});`];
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
  const variables = new Set(instructionsOf(body).flatMap((it) => (isSimple(it) ? it.to : [])));
  const declared = [...variables].map((variable) => `${nameOf(variable)} = 0`);
  return [
    `void ${symbol}(const pomp_frame *frame) {`,
    ...(declared.length > 0 ? [`  double ${declared.join(", ")};`] : []),
    ...nested(body),
    "}",
  ];
}
