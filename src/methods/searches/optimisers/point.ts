import { checkNumber, invalid, isList, isRecord } from "../../../base/check";
import { PompError } from "../../../base/errors";
import { indexOfName } from "../../../base/suggest";
import { counted, quoted } from "../../../base/text";

/** Parameters in order, or by name. */
export type Point = number[] | Record<string, number>;

/** One number for all parameters, one for each in order, or some by name. */
export type PerParameter = number | ArrayLike<number> | Readonly<Record<string, number>>;

/** The parameters' names, and the form in which the user's functions take and give them. */
export interface Shape {
  readonly names: readonly string[];
  readonly form: "record" | "array" | "typed";
}

export function shapeOf(par: unknown): Shape {
  let shape: Shape | undefined;
  if (isRecord(par)) shape = { names: Object.keys(par), form: "record" };
  else if (isList(par)) {
    const names = Array.from(par, (_, i) => `par[${i}]`);
    shape = { names, form: par instanceof Float64Array ? "typed" : "array" };
  }
  if (shape && shape.names.length > 0) return shape;
  throw invalid("par", "an array or record of at least one number", par);
}

/** A new array or record, which the user's function may keep or change. */
export function inShape({ names, form }: Shape, values: readonly number[]): Point {
  if (form === "record") return Object.fromEntries(names.map((name, i) => [name, values[i]]));
  return form === "array" ? [...values] : (Float64Array.from(values) as unknown as number[]);
}

/** An entry for each of `names`, from an array in their order or a record in any order. */
function entriesOf(role: string, given: unknown, names: readonly string[]): unknown[] {
  if (isRecord(given)) {
    for (const name of Object.keys(given)) indexOfName(`${role} entry`, name, names);
    return names.map((name) => (Object.hasOwn(given, name) ? given[name] : undefined));
  }
  if (!isList(given)) throw invalid(role, "an array or record of numbers", given);
  if (given.length === names.length) return Array.from(given);
  const sizes = `${counted(given.length, "value")} for ${counted(names.length, "parameter")}`;
  throw new PompError(`${role} has ${sizes}`, { details: [`parameters: ${quoted(names)}`] });
}

/** A finite value for every one of `names`. */
export function readPoint(role: string, given: unknown, names: readonly string[]): number[] {
  return entriesOf(role, given, names).map((value, i) =>
    checkNumber(`${names[i]} in ${role}`, value),
  );
}

/** A setting for every one of `names`, which may be infinite; `standard` where none is given. */
export function readSetting(
  role: string,
  given: PerParameter | undefined,
  names: readonly string[],
  standard: number,
): number[] {
  const single = isList(given) && given.length === 1 ? given[0] : given;
  const entries =
    typeof single === "number" || single === undefined
      ? names.map(() => single)
      : entriesOf(role, given, names);
  return entries.map((value = standard, i) => {
    if (typeof value === "number" && !Number.isNaN(value)) return value;
    throw invalid(`${role} of ${names[i]}`, "a number", value);
  });
}
