// Pieces of C that the two emitters share. No name or text of the user's is ever written.
import { NOW_COVARS, type Site } from "../../site";
import type { InputSlot, Variate } from "../lower/ir";

export function literal(x: number): string {
  if (Number.isNaN(x)) return "(double)NAN";
  if (x < 0 || Object.is(x, -0)) return `(-${literal(-x)})`;
  if (x === Infinity) return "HUGE_VAL";
  return /^\d+$/.test(String(x)) ? `${x}.0` : String(x);
}

export function filled(template: string, operands: readonly string[]): string {
  return template.replace(/\$(\d)/g, (_, position) => operands[position]);
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** A compound literal. C has no empty array. */
export function arrayOf(type: string, elements: readonly string[]): string {
  return `(${type}[]){${elements.join(", ") || 0}}`;
}

/** An input of one particle, in its `pomp_frame`. */
export function frameInput({ context: { layout } }: Site, { from, index }: InputSlot): string {
  if (from === "varying") return `frame->params[${layout.params.indexOf(layout.varying[index])}]`;
  if (from !== "now") return `frame->${from === "next" ? "x2" : from}[${index}]`;
  if (index < NOW_COVARS) return `frame->${["t", "dt", "t2"][index]}`;
  const column = index - NOW_COVARS;
  const { length } = layout.covars;
  return column < length ? `frame->covars[${column}]` : `frame->y[${column - length}]`;
}

/** The constant arrays of one C file. */
export class Tables {
  private readonly names = new Map<string, string>();

  element(table: readonly number[], index: string): string {
    const values = table.map(literal).join(", ");
    if (!this.names.has(values)) this.names.set(values, `table${this.names.size}`);
    return `pomp_js_element(${this.names.get(values)}, ${table.length}, ${index})`;
  }

  declarations(): string[] {
    return [...this.names].map(([values, name]) => `static const double ${name}[] = {${values}};`);
  }
}

/** The statement that draws or scores for one particle. */
export function variateCall(
  { kind, family }: Variate,
  to: readonly string[],
  args: readonly string[],
): string {
  const name = `pomp_${kind}_${family}`;
  if (family !== "eulerMultinomial") {
    const ordered = kind === "score" ? [args[args.length - 1], ...args.slice(0, -1)] : args;
    return `${to[0]} = ${name}(${ordered.join(", ")});`;
  }
  const [size, dt, ...rest] = args;
  const routes = kind === "score" ? rest.length / 2 : rest.length;
  const call = `${name}(${routes}, ${size}, ${arrayOf("double", rest.slice(0, routes))}, ${dt}`;
  if (kind === "score") return `${to[0]} = ${call}, ${arrayOf("double", rest.slice(routes))});`;
  const copies = to.map((count, j) => ` ${count} = counts[${j}];`).join("");
  return `{ double counts[${routes + 1}]; ${call}, counts);${copies} }`;
}

export function throwCall(index: number, values: readonly string[]): string {
  return `pomp_js_throw(${index}, ${values.length}, ${arrayOf("double", values)});`;
}
