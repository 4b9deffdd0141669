// The checks of src/hitch/run/results.ts, made on values that are not yet known.
import type { PompError } from "../../../base/errors";
import { absentOutput, badDensity, badRate, badValue, notRecord } from "../../failure";
import { notDistribution, twoCovariances, unknownOutput } from "../../failure";
import { NOW_COVARS, type MeasureUse, type Result, type Site } from "../../site";
import type { Builder } from "./builder";
import { callMethod } from "./calls";
import { eachCase, type Cell } from "./cell";
import { lawOf } from "./distributions";
import type { Atom, InputSlot } from "./ir";
import { elementsOf, entriesOf, isArray, keysOf, lengthOf } from "./members";
import { BINARY, EQUAL, MATH, NOT } from "./operations";
import { binary, toNumber } from "./operators";
import type { Lowering } from "./scope";
import { Choice, Fields, numberOf, Stream, Symbolic, typeOf, Unknown, type Value } from "./values";

/** What the lowering of a result works with. */
export interface Results {
  readonly lowering: Lowering;
  readonly site: Site;
  /** The values that the component was given. */
  readonly inputs: ReadonlyMap<string, Value>;
  /** One for each column that the site writes. */
  readonly outputs: readonly Cell[];
}

export function readInput(b: Builder, slot: InputSlot): Atom {
  const to = b.variable();
  b.emit({ kind: "input", slot, to: [to], args: [] });
  return to;
}

/** Fails with an error about a value that is of the wrong kind. */
function refuse(b: Builder, value: Value, error: (shown: unknown) => PompError): never {
  if (!(value instanceof Unknown)) return b.fail(() => error(shownAs(value)));
  return b.fail(([x]) => error(value.type === "number" ? x : x !== 0), value.variable);
}

function shownAs(value: Value): unknown {
  if (!(value instanceof Symbolic)) return value;
  return isArray(value) ? [] : {};
}

function onlyNumber(b: Builder, given: Value, error: (shown: unknown) => PompError): Value {
  return eachCase(b, given, (value) =>
    typeOf(value) === "number" ? value : refuse(b, value, error),
  );
}

/** The entries of what must be an object of values by name. */
function namedEntries(b: Builder, value: Value, role: string): [string, Value][] {
  const isPlain = typeof value === "object" && value !== null && !(value instanceof Symbolic);
  if ((value instanceof Fields || isPlain) && !isArray(value) && !lawOf(b, value)) {
    return entriesOf(b, value);
  }
  return refuse(b, value, (shown) => notRecord(shown, role));
}

function indexIn(b: Builder, role: string, name: string, names: readonly string[]): number {
  if (!names.includes(name)) b.fail(() => unknownOutput(role, name, names));
  return names.indexOf(name);
}

function writeRecord(results: Results, result: Result & { kind: "record" }, value: Value): void {
  const { lowering, site, inputs, outputs } = results;
  const { b } = lowering;
  const { names, role } = result;
  const entries = namedEntries(b, value, role);
  for (const [name, entry] of entries) {
    const isEcho = inputs.has(name) && Object.is(inputs.get(name), entry);
    if (isEcho && !names.includes(name)) continue;
    const j = indexIn(b, role, name, names);
    outputs[j].assign(onlyNumber(b, entry, (shown) => badValue(name, shown)));
  }
  const absent = names.find((name) => !entries.some(([key]) => key === name));
  if (result.absent === "error" && absent !== undefined) b.fail(() => absentOutput(site, absent));
}

function writeMeasure({ lowering, site, outputs }: Results, use: MeasureUse, value: Value): void {
  const { b } = lowering;
  const { obs, covars } = site.context.layout;
  for (const [name, laws] of namedEntries(b, value, "distribution")) {
    const j = indexIn(b, "observable", name, obs);
    const law = eachCase(b, laws, (it) => {
      const isOwn = typeOf(it) === "object" && (it instanceof Fields || !(it instanceof Symbolic));
      if (lawOf(b, it) || (isOwn && keysOf(it).includes("logDensity"))) return it;
      return refuse(b, it, (shown) => notDistribution(name, shown));
    });
    if (use !== "logDensity") {
      const given =
        use === "sample"
          ? callMethod(lowering, law, use, [new Stream(true)])
          : lowering.read(law, use);
      const column = use === "variance" ? j * obs.length + j : j;
      outputs[column].assign(onlyNumber(b, given, (shown) => badValue(name, shown)));
      continue;
    }
    const y = readInput(b, {
      role: "observable",
      from: "now",
      index: NOW_COVARS + covars.length + j,
    });
    b.branch(b.compute(EQUAL, y, y), () => {
      const error = (shown: unknown): PompError => badDensity(shown, name);
      const density = onlyNumber(b, callMethod(lowering, law, use, [numberOf(y)]), error);
      const isValid = b.compute(BINARY["<"], toNumber(b, density), Infinity);
      b.branch(b.compute(NOT, isValid), () => refuse(b, density, error));
      outputs[0].assign(binary(b, "+", outputs[0].read(), density));
    });
  }
}

function writeCovariance({ lowering: { b }, site, outputs }: Results, value: Value): void {
  const { obs } = site.context.layout;
  const n = obs.length;
  const named = (it: Value): [string, Value][] =>
    isArray(it) && lengthOf(it) === n
      ? elementsOf(b, it).map((entry, j) => [obs[j], entry])
      : namedEntries(b, it, "variance");
  const given = new Map<number, Atom>();
  for (const [first, row] of named(value)) {
    const isRow = typeOf(row) === "object" && !(row instanceof Choice);
    for (const [second, entry] of isRow ? named(row) : [[first, row] as const]) {
      const [i, j] = [first, second].map((name) => indexIn(b, "observable", name, obs));
      const label = i === j ? first : `${first}, ${second}`;
      const x = toNumber(
        b,
        onlyNumber(b, entry, (shown) => badValue(label, shown)),
      );
      const mirror = given.get(j * n + i);
      if (mirror !== undefined) {
        const gap = b.compute(MATH.abs, b.compute(BINARY["-"], x, mirror));
        const allowed = b.compute(BINARY["*"], 1e-8, b.compute(MATH.abs, x));
        const error = ([p, q]: number[]): PompError => twoCovariances(first, second, p, q);
        b.branch(b.compute(BINARY[">"], gap, allowed), () => b.fail(error, mirror, x));
      }
      given.set(i * n + j, x);
      for (const column of [i * n + j, j * n + i]) outputs[column].assign(numberOf(x));
    }
  }
}

/** Checks what the component returned, and assigns it to the outputs. */
export function writeResult(results: Results, returned: Value): void {
  const { b } = results.lowering;
  const { result } = results.site;
  eachCase(b, returned, (value) => {
    if (result.kind === "record") return writeRecord(results, result, value);
    if (result.kind === "measure") return writeMeasure(results, result.use, value);
    if (result.kind === "covariance") return writeCovariance(results, value);
    results.outputs[0].assign(onlyNumber(b, value, result.kind === "rate" ? badRate : badDensity));
  });
}
