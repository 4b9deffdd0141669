import type { Counter, Index, Variable } from "../ir";

/** The names in one program's text. No name or text of the user's is ever written. */
export class Names {
  private readonly names = new Map<Variable | Counter, string>();

  /** While a loop is being unrolled: the pass, which is added to its counter if that is still counted. */
  readonly offsets = new Map<Counter, { pass: number; isCounted: boolean }>();

  /** `prefix` starts every name, so that two programs can share a function. */
  constructor(readonly prefix = "") {}

  of(thing: Variable | Counter): string {
    if (!this.names.has(thing)) {
      this.names.set(
        thing,
        `${this.prefix}${typeof thing === "symbol" ? "k" : "v"}${this.names.size}`,
      );
    }
    return this.names.get(thing) as string;
  }

  /** An index as an integer expression, which is the same in both languages. */
  index({ base, terms, isIndirect }: Index): string {
    const products: string[] = [];
    for (const [counter, step] of terms) {
      const { pass = 0, isCounted = true } = this.offsets.get(counter) ?? {};
      base += pass * step;
      if (isCounted) products.push((step === 1 ? "" : `${step} * `) + this.of(counter));
    }
    const sum = [...(base !== 0 || products.length === 0 ? [base] : []), ...products].join(" + ");
    return isIndirect ? `${this.prefix}indices[${sum}]` : sum;
  }
}

/** In parentheses, unless it is one name, one number or one element. */
export function enclosed(text: string): string {
  return /^[\w$.]+(\[[^[\]]*\])?$/.test(text) ? text : `(${text})`;
}

/** Generated code laid out for reading. */
export function indented(lines: readonly string[]): string {
  let depth = 0;
  const laidOut = lines.map((line) => {
    if (line.startsWith("}")) depth--;
    const text = "  ".repeat(depth) + line;
    if (line.endsWith("{")) depth++;
    return text;
  });
  return laidOut.join("\n");
}
