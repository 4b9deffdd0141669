import { isObject } from "../../values/well-known";
import type { Atom } from "../ir";
import { BINARY, EQUAL, NEGATE, NOT, TRUTHY } from "../operations";
import type { Builder } from "./builder";
import { choose, mapOptions } from "./choose";
import { Unsupported } from "./unsupported";
import { Text, Union, Unknown, atomOf, booleanOf, isNumeric, nounOf, numberOf } from "./values";
import { optionsOf, typeOf, type Value } from "./values";

export function toNumber(b: Builder, value: Value): Atom {
  if (isNumeric(value)) return atomOf(value);
  if (value instanceof Union) {
    return toNumber(
      b,
      mapOptions(b, value, (option) => numberOf(toNumber(b, option))),
    );
  }
  if (value == null || typeof value === "string") return Number(value);
  throw new Unsupported(`it uses ${nounOf(value)} as a number`);
}

export function toTest(b: Builder, value: Value): Atom {
  if (value instanceof Union) {
    return toTest(
      b,
      mapOptions(b, value, (option) => booleanOf(toTest(b, option))),
    );
  }
  if (!(value instanceof Unknown)) return Number(Boolean(value));
  return value.type === "boolean" ? value.atom : b.compute(TRUTHY, value.atom);
}

/** The same function of every pair of options. */
function mapPairs(
  b: Builder,
  lefts: Value,
  rights: Value,
  f: (a: Value, c: Value) => Value,
): Value {
  return mapOptions(b, lefts, (left) => mapOptions(b, rights, (right) => f(left, right)));
}

function equality(b: Builder, left: Value, right: Value, isStrict: boolean): Value {
  if (!isStrict && (left == null || right == null)) return left == null && right == null;
  const isAlike = typeOf(left) === typeOf(right);
  if (isNumeric(left) && isNumeric(right) && (isAlike || !isStrict)) {
    return booleanOf(b.compute(EQUAL, atomOf(left), atomOf(right)));
  }
  const [text, other] = typeof left === "string" ? [left, right] : [right, left];
  if (!isStrict && typeof text === "string" && isNumeric(other))
    return equality(b, Number(text), other, false);
  if (isAlike ? !(left instanceof Text || right instanceof Text) : isStrict) return left === right;
  throw new Unsupported(`it compares ${nounOf(left)} with ${nounOf(right)}`);
}

/** A value as text. */
export function toText(b: Builder, values: Value): Value {
  return mapOptions(b, values, (value) => {
    if (value instanceof Unknown) {
      return value.type === "number" ? new Text([value]) : choose(b, value.atom, ["false", "true"]);
    }
    if (value instanceof Text) return value;
    if (isObject(value)) throw new Unsupported(`it uses ${nounOf(value)} as text`);
    return String(value);
  });
}

/** Two values joined as text. */
export function joinText(b: Builder, first: Value, second: Value): Value {
  if (typeof first === "string" && typeof second === "number") return first + second;
  const parts = (text: Value): Text["parts"] => (text instanceof Text ? text.parts : [`${text}`]);
  return mapPairs(b, toText(b, first), toText(b, second), (left, right) =>
    typeof left === "string" && typeof right === "string"
      ? left + right
      : new Text([...parts(left), ...parts(right)]),
  );
}

const mayBeText = (value: Value): boolean =>
  !isNumeric(value) && optionsOf(value).some((option) => typeOf(option) === "string");

export function binary(b: Builder, operator: string, lefts: Value, rights: Value): Value {
  const operation = BINARY[operator];
  if (!operation) {
    if (!/^[!=]=/.test(operator)) throw new Unsupported(`it uses the operator ${operator}`);
    const equal = mapPairs(b, lefts, rights, (x, y) => equality(b, x, y, operator.length === 3));
    return operator[0] === "!" ? unary(b, "!", equal) : equal;
  }
  if (mayBeText(lefts) || mayBeText(rights)) {
    if (lefts instanceof Union || rights instanceof Union) {
      return mapPairs(b, lefts, rights, (left, right) => binary(b, operator, left, right));
    }
    if (operator === "+") return joinText(b, lefts, rights);
    if (operation.isTest && typeof lefts === "string" && typeof rights === "string") {
      return operation.fold(lefts as never, rights as never);
    }
  }
  const [x, y] = [toNumber(b, lefts), toNumber(b, rights)];
  // The engine squares by multiplying too.
  const isSquare = operator === "**" && y === 2;
  const result = isSquare ? b.compute(BINARY["*"], x, x) : b.compute(operation, x, y);
  return operation.isTest ? booleanOf(result) : numberOf(result);
}

export function unary(b: Builder, operator: string, value: Value): Value {
  switch (operator) {
    case "!":
      return booleanOf(b.compute(NOT, toTest(b, value)));
    case "+":
      return numberOf(toNumber(b, value));
    case "-":
      return numberOf(b.compute(NEGATE, toNumber(b, value)));
    case "~":
      return binary(b, "^", value, -1);
    case "typeof":
      return mapOptions(b, value, typeOf);
    default:
      return undefined;
  }
}
