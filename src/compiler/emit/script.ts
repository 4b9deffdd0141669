import { isDeepStrictEqual } from "node:util";
import { indented } from "./names";

interface Evaluated {
  readonly tables: readonly ArrayBufferView[];
  readonly made: unknown;
}

/** What has been evaluated, by its text, the most recently used last. */
const cache = new Map<string, Evaluated[]>();
const MOST_TEXTS = 200;
const MOST_OF_ONE_TEXT = 4;
let serial = 0;

/** Generated JavaScript, with the functions and the arrays that it names. */
export class Script {
  private readonly functions = new Map<string, unknown>();
  private readonly tables = new Map<string, ArrayBufferView>();
  private readonly arrays = new Map<string, number>();

  /** One of our own values. A `name` must always go with the same one. */
  use(name: string, value: unknown): string {
    this.functions.set(name, value);
    return name;
  }

  /** An array that is only read. */
  table(name: string, values: ArrayBufferView): void {
    if (values.byteLength > 0) this.tables.set(name, values);
  }

  /** An array that holds nothing from one call to the next. */
  scratch(name: string, length: number): string {
    if (length > 0) this.arrays.set(name, length);
    return name;
  }

  /**
   * Evaluates an expression. Equal text with equal tables gives the same value, so the engine's
   * optimised code serves every copy of a model.
   */
  evaluate<T>(lines: readonly string[]): { made: T; source: string } {
    const source = indented(lines);
    const tables = [...this.tables.values()];
    // Constants, unlike arguments, are folded into optimised code.
    const text = [
      '"use strict";',
      `const [${[...this.functions.keys(), ...this.tables.keys()].join(", ")}] = given;`,
      // An array with a buffer of its own has a fixed address.
      ...[...this.arrays].map(
        ([name, length]) => `const ${name} = new Float64Array(new ArrayBuffer(${8 * length}));`,
      ),
      `return ${source};`,
    ].join("\n");
    const alike = cache.get(text) ?? [];
    let found = alike.find((it) => isDeepStrictEqual(it.tables, tables));
    if (!found) {
      // A name of its own keeps the engine from sharing type feedback between two sets of tables.
      const make = new Function("given", `${text}\n//# sourceURL=generated-loop-${++serial}`);
      found = { tables, made: make([...this.functions.values(), ...tables]) };
      alike.unshift(found);
    }
    cache.delete(text);
    cache.set(text, alike.slice(0, MOST_OF_ONE_TEXT));
    if (cache.size > MOST_TEXTS) cache.delete(cache.keys().next().value as string);
    return { made: found.made as T, source };
  }
}
