// The checks of ../run/results.ts, made on values that are not yet known.
import { EACH_TIME, Element, fixedIndex } from "../../compiler/ir";
import type { Atom } from "../../compiler/ir";
import { eachOption, expect } from "../../compiler/lower/choose";
import { checkLaw, dropCheck, isLaw, lawOf } from "../../compiler/lower/distributions";
import { elementsOf, lengthOf, orUndefined } from "../../compiler/lower/lists";
import { eachEntry, ownValue } from "../../compiler/lower/members";
import { toNumber } from "../../compiler/lower/operators";
import type { Lowering } from "../../compiler/lower/scope";
import { Unsupported } from "../../compiler/lower/unsupported";
import {
  ABSENT,
  Fields,
  Stream,
  Symbolic,
  Union,
  isArray,
  isNumber,
} from "../../compiler/lower/values";
import { numberOf, optionsOf, typeOf, type Cell, type Value } from "../../compiler/lower/values";
import { AND, BINARY, EQUAL, IS_NAN, MATH, NOT, OR } from "../../compiler/operations";
import { absentOutput, badDensity, badRate, badValue, notDistribution } from "../failure";
import { notRecord, twoCovariances, unknownOutput } from "../failure";
import type { MeasureUse, Result, Site } from "../site";

/** What the lowering of a result works with. */
export interface Results {
  readonly lowering: Lowering;
  readonly site: Site;
  /** The values that the component was given. */
  readonly inputs: ReadonlyMap<string, Value>;
  /** One for each column that the site writes, holding what it is if the component leaves it out. */
  readonly outputs: readonly Cell[];
}

type Complaint = (shown: unknown) => unknown;

/** A number for which `isBad` does not hold. */
function checked({ b }: Lowering, given: Value, isBad: (x: Atom) => Atom, error: Complaint): Value {
  const value = expect(b, given, isNumber, error);
  const x = toNumber(b, value);
  b.failIf(isBad(x), ([shown]) => error(shown), x);
  return value;
}

function numberFor(lowering: Lowering, name: string, value: Value): Value {
  const isBad = (x: Atom): Atom => lowering.b.compute(IS_NAN, x);
  return checked(lowering, value, isBad, (shown) => badValue(name, shown));
}

function logDensity(lowering: Lowering, value: Value, name?: string): Value {
  const { b } = lowering;
  const isBad = (x: Atom): Atom => b.compute(NOT, b.compute(BINARY["<"], x, Infinity));
  return checked(lowering, value, isBad, (shown) => badDensity(shown, name));
}

function rate(lowering: Lowering, value: Value): Value {
  const { b } = lowering;
  const isBad = (x: Atom): Atom =>
    b.compute(
      NOT,
      b.compute(AND, b.compute(BINARY[">="], x, 0), b.compute(BINARY["<"], x, Infinity)),
    );
  return checked(lowering, value, isBad, badRate);
}

function isPlainObject(value: Value): boolean {
  if (value instanceof Symbolic) return value instanceof Fields;
  return typeof value === "object" && value !== null && !isArray(value) && !isLaw(value);
}

/** A value that must be an object of values by name. */
function expectRecord({ b }: Lowering, value: Value, role: string): Value {
  if (optionsOf(value).some(isLaw))
    throw new Unsupported("it returns a distribution where it needs an object");
  return expect(b, value, isPlainObject, (shown) => notRecord(shown, role));
}

function columnOf({ b }: Lowering, role: string, name: string, names: readonly string[]): number {
  if (!names.includes(name)) b.fail(() => unknownOutput(role, name, names));
  return names.indexOf(name);
}

/** Fails unless a value is only an input handed back, as by `{ ...v, S: 1 }`. */
function expectEcho({ b }: Lowering, value: Value, input: Value, error: () => unknown): void {
  if (Object.is(value, input)) return;
  if (!isNumber(input)) return void expect(b, value, (option) => option === input, error);
  const [x, y] = [toNumber(b, expect(b, value, isNumber, error)), toNumber(b, input)];
  const areNaN = b.compute(AND, b.compute(IS_NAN, x), b.compute(IS_NAN, y));
  b.failIf(b.compute(NOT, b.compute(OR, b.compute(EQUAL, x, y), areNaN)), error);
}

function writeRecord(results: Results, result: Result & { kind: "record" }, returned: Value): void {
  const { lowering, site, inputs, outputs } = results;
  const { b } = lowering;
  const { names, role } = result;
  const columns = new Map(names.map((name, j) => [name, j]));
  const write = (name: string, value: Value): void => {
    const j = columns.get(name);
    if (j !== undefined) return b.write(outputs[j], numberFor(lowering, name, value));
    const error = (): unknown => unknownOutput(role, name, names);
    if (!inputs.has(name)) b.fail(error);
    expectEcho(lowering, value, inputs.get(name), error);
  };
  eachEntry(lowering, expectRecord(lowering, returned, role), write, { inOrder: false });
  if (result.absent !== "error") return;
  b.map(outputs, (cell, j) => {
    b.write(
      cell,
      expect(b, cell.value, isNumber, () => absentOutput(site, names[j])),
    );
  });
}

function writeMeasure(
  { lowering, site, outputs }: Results,
  use: MeasureUse,
  returned: Value,
): void {
  const { b } = lowering;
  const { obs } = site.context.layout;
  const isDistribution = (it: Value): boolean =>
    isLaw(it) || (isPlainObject(it) && ownValue(lowering, it, "logDensity") !== ABSENT);

  eachEntry(lowering, expectRecord(lowering, returned, "distribution"), (name, value) => {
    const j = columnOf(lowering, "observable", name, obs);
    const laws = expect(b, value, isDistribution, (shown) => notDistribution(name, shown));
    if (use !== "logDensity") {
      const given =
        use === "sample"
          ? lowering.callMethod(laws, use, [new Stream()])
          : lowering.read(laws, use);
      return b.write(
        outputs[use === "variance" ? j * obs.length + j : j],
        numberFor(lowering, name, given),
      );
    }
    const y = new Element("obs", fixedIndex(j), EACH_TIME);
    const add = (): void => {
      const density = logDensity(lowering, lowering.callMethod(laws, use, [numberOf(y)]), name);
      b.write(
        outputs[0],
        numberOf(b.compute(BINARY["+"], toNumber(b, outputs[0].value), toNumber(b, density))),
      );
    };
    const law = laws instanceof Union ? undefined : lawOf(laws);
    const isChecked = law?.check?.guard === b.guard;
    dropCheck(b, law);
    b.branch(b.compute(IS_NAN, y), () => void (isChecked && checkLaw(b, law)), add);
  });
}

function writeCovariance({ lowering, site, outputs }: Results, returned: Value): void {
  const { b } = lowering;
  const { obs } = site.context.layout;
  const n = obs.length;
  const eachNamed = (values: Value, use: (name: string, value: Value) => void): void =>
    void eachOption(b, values, (it) => {
      if (!isArray(it) || lengthOf(lowering, it) !== n) {
        return eachEntry(lowering, expectRecord(lowering, it, "variance"), use);
      }
      b.map(elementsOf(lowering, it), (value, j) => use(obs[j], orUndefined(b, value)));
    });

  const given = outputs.map(() => b.cell(NaN));
  const write = (first: string, second: string, entry: Value): void => {
    const [i, j] = [first, second].map((name) => columnOf(lowering, "observable", name, obs));
    const value = numberFor(lowering, i === j ? first : `${first}, ${second}`, entry);
    const [x, mirror] = [toNumber(b, value), toNumber(b, given[j * n + i].value)];
    if (!Object.is(mirror, NaN)) {
      const gap = b.compute(MATH.abs, b.compute(BINARY["-"], x, mirror));
      const differ = b.compute(
        BINARY[">"],
        gap,
        b.compute(BINARY["*"], 1e-8, b.compute(MATH.abs, x)),
      );
      b.failIf(differ, ([p, q]) => twoCovariances(first, second, p, q), mirror, x);
    }
    for (const cell of [given[i * n + j], outputs[i * n + j], outputs[j * n + i]])
      b.write(cell, value);
  };
  eachNamed(returned, (first, rows) =>
    eachOption(b, rows, (row) =>
      typeOf(row) === "object"
        ? eachNamed(row, (second, entry) => write(first, second, entry))
        : write(first, first, row),
    ),
  );
}

/** Checks what the component returned, and assigns it to the outputs. */
export function writeResult(results: Results, returned: Value): void {
  const { lowering, site, outputs } = results;
  const { result } = site;
  if (result.kind === "record") writeRecord(results, result, returned);
  else if (result.kind === "measure") writeMeasure(results, result.use, returned);
  else if (result.kind === "covariance") writeCovariance(results, returned);
  else
    lowering.b.write(outputs[0], (result.kind === "rate" ? rate : logDensity)(lowering, returned));
}
