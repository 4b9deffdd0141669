import { fingerprint } from "../../serialise/pack";

/** Generated functions by their text and the values bound in them, the most recently used last. */
const compiled = new Map<string, unknown>();
const CACHE_SIZE = 200;
let serial = 0;

/** A number as source text. */
export function numberLiteral(x: number): string {
  return Object.is(x, -0) ? "-0" : String(x);
}

/**
 * The names and constants of one generated function. Every name that it makes starts with `$`, and
 * a user's text enters one only after all but its letters and digits are removed.
 */
export class Program {
  private count = 0;
  private readonly library = new Map<string, unknown>();
  private readonly bound = new Map<unknown, string>();
  private readonly preamble: string[] = [];

  fresh(hint: string): string {
    return `$${hint.replace(/[^A-Za-z0-9]/g, "")}_${++this.count}`;
  }

  /** The name of one of our own functions. A `name` must always go with the same `value`. */
  use(name: string, value: unknown): string {
    this.library.set(`$${name}`, value);
    return `$${name}`;
  }

  /** The name of a constant that holds one of the user's outer values. */
  bind(hint: string, value: unknown): string {
    if (!this.bound.has(value)) this.bound.set(value, this.fresh(hint));
    return this.bound.get(value) as string;
  }

  /** The name of an array that lasts from call to call. */
  scratch(hint: string, length: number): string {
    const name = this.fresh(hint);
    this.preamble.push(`const ${name} = new Float64Array(${length});`);
    return name;
  }

  /**
   * Evaluates a function expression. Equal text with equal bindings gives the same function, so
   * the engine's optimised code serves every copy of a model.
   */
  compile<F>(source: string): F {
    const values = [...this.bound.keys()];
    const names = [...this.library.keys(), ...this.bound.values()];
    // Constants, unlike arguments, are folded into optimised code.
    const text = [
      '"use strict";',
      `const [${names.join(", ")}] = $constants;`,
      ...this.preamble,
      `return ${source};`,
    ].join("\n");
    const key = values.length > 0 ? text + fingerprint(values) : text;
    let made = compiled.get(key);
    compiled.delete(key);
    // A name of its own keeps the engine from sharing type feedback between two sets of bindings.
    made ??= new Function("$constants", `${text}\n//# sourceURL=generated-loop-${++serial}`)([
      ...this.library.values(),
      ...values,
    ]);
    compiled.set(key, made);
    if (compiled.size > CACHE_SIZE) compiled.delete(compiled.keys().next().value as string);
    return made as F;
  }
}
