import { invalid, isList, isRecord } from "../base/check";
import { PompError, withContext } from "../base/errors";
import { suggestion } from "../base/suggest";
import { counted, describe, quoted } from "../base/text";
import { arraysIn, flatNames, wholeNames, type ArrayVariable } from "../model/arrays/names";
import { flatValues, nest, shapeOf as shapeOfValue } from "../model/arrays/values";
import type { Columns } from "../model/types";
import type { Probe, ProbeData } from "./types";

/** The form of a probe's result on the data, which it must keep: no keys, positions, or names. */
type Shape =
  | { readonly kind: "number" }
  | { readonly kind: "array"; readonly size: number }
  | { readonly kind: "record"; readonly keys: readonly string[] };

/** A user's function as a probe. It gets its own copy of each series, to sort or alter at will. */
export class CustomProbe {
  /** Its values on the data. */
  readonly datvals: Float64Array;
  private readonly shape: Shape;
  private readonly copies: Float64Array[];
  private readonly input: ProbeData;
  private readonly arrays: readonly ArrayVariable[];
  /** Whether the result holds arrays, whose elements are then its values. */
  private readonly nested: boolean;

  constructor(
    private readonly probe: Probe,
    private readonly title: string,
    private readonly data: Columns,
  ) {
    const entries = (): [string, Float64Array][] =>
      data.names.map((name, j) => [name, data.values[j].slice()]);
    this.input = Object.fromEntries(entries());
    this.copies = data.names.map((name) => this.input[name]);

    this.arrays = [...arraysIn(data.names).values()];

    let unknown: string | undefined;
    const watched = new Proxy(this.withArrays(Object.fromEntries(entries())), {
      get(target, key) {
        if (typeof key === "string" && !(key in target)) unknown ??= key;
        return Reflect.get(target, key) as unknown;
      },
    });
    try {
      const returned = probe(watched);
      this.nested =
        (isRecord(returned) || isList(returned)) && Object.values(returned).some(isList);
      const result = this.flat(returned);
      this.shape = shapeOf(result);
      this.datvals = new Float64Array(this.labels(undefined).length);
      this.write(result, this.datvals, 0);
      if (unknown !== undefined && this.datvals.some(Number.isNaN)) throw new PompError("NaN");
    } catch (cause) {
      if (unknown === undefined) throw cause;
      const hint = suggestion(unknown, wholeNames(data.names));
      throw new PompError(`unknown observable "${unknown}"`, { hint, cause });
    }
  }

  /** `given` is the user's label. Without one, a record's own names stand alone. */
  labels(given: string | undefined): string[] {
    const { shape, title } = this;
    if (shape.kind === "record") {
      return shape.keys.map((key) => (given === undefined ? key : `${given}.${key}`));
    }
    if (shape.kind === "number" || shape.size === 1) return [title];
    return Array.from({ length: shape.size }, (_, i) => `${title}[${i}]`);
  }

  evaluate(series: Float64Array, offset: number, out: Float64Array, at: number): void {
    const { data, copies, input, probe } = this;
    for (let j = 0; j < copies.length; j++) {
      const copy = copies[j];
      const observed = data.values[j];
      const from = offset + j * copy.length;
      for (let i = 0; i < copy.length; i++) {
        copy[i] = Number.isNaN(observed[i]) ? NaN : series[from + i];
      }
      // The last call may have put another array in its place.
      input[data.names[j]] = copy;
    }
    try {
      this.write(this.flat(probe(this.withArrays(input))), out, at);
    } catch (error) {
      throw withContext(error, { details: [`probe: ${this.title}, on a simulation`] });
    }
  }

  /** An array's name is not enumerable, so that a loop over the data meets each series once. */
  private withArrays(input: ProbeData): ProbeData {
    for (const { name, shape, elements } of this.arrays) {
      const value = nest(
        elements.map((flat) => input[flat]),
        shape,
      );
      Object.defineProperty(input, name, { value, writable: true, configurable: true });
    }
    return input;
  }

  private flat(result: unknown): unknown {
    if (!this.nested || !(isRecord(result) || isList(result))) return result;
    const entries = Object.entries(isList(result) ? { "": result } : result).flatMap(
      ([name, value]) => {
        const shape = shapeOfValue(name || "the result", value);
        const values = flatValues(value, shape);
        return flatNames(name, shape).map((flat, k) => [flat, values[k]]);
      },
    );
    return isList(result) ? entries.map(([, value]) => value) : Object.fromEntries(entries);
  }

  private write(result: unknown, out: Float64Array, at: number): void {
    const { shape } = this;
    if (shape.kind === "number" && typeof result === "number") out[at] = result;
    else if (shape.kind === "array" && isList(result) && result.length === shape.size) {
      for (let i = 0; i < shape.size; i++) out[at + i] = numberIn(result[i], result);
    } else if (shape.kind === "record" && isRecord(result) && hasKeys(result, shape.keys)) {
      const { keys } = shape;
      for (let i = 0; i < keys.length; i++) out[at + i] = numberIn(result[keys[i]], result);
    } else {
      throw new PompError(`a probe gave ${describe(result)}, but on the data ${inWords(shape)}`, {
        hint: "A probe must give the same number of values, under the same names, on every series.",
      });
    }
  }
}

function shapeOf(result: unknown): Shape {
  if (typeof result === "number") return { kind: "number" };
  if (isList(result) && result.length > 0) return { kind: "array", size: result.length };
  const keys = isRecord(result) ? Object.keys(result) : [];
  if (keys.length > 0) return { kind: "record", keys };
  throw notNumbers(result);
}

function notNumbers(result: unknown): PompError {
  return invalid("a probe's result", "a number, or an array or record of numbers", result);
}

function numberIn(value: unknown, result: unknown): number {
  if (typeof value === "number") return value;
  throw notNumbers(result);
}

function hasKeys(record: object, keys: readonly string[]): boolean {
  return Object.keys(record).length === keys.length && keys.every((key) => key in record);
}

function inWords(shape: Shape): string {
  if (shape.kind === "number") return "one number";
  if (shape.kind === "array") return `an array of ${counted(shape.size, "number")}`;
  return `a record of ${quoted(shape.keys)}`;
}
