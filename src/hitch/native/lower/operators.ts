import { describe } from "../../../base/text";
import { Unsupported, type Builder } from "./builder";
import { eachCase } from "./cell";
import type { Atom } from "./ir";
import { BINARY, EQUAL, NEGATE, NOT, SELECT, TRUTHY } from "./operations";
import { atomOf, booleanOf, Choice, isNumeric, Message, numberOf } from "./values";
import { Symbolic, typeOf, Unknown, type Value } from "./values";

export function nounOf(value: Value): string {
  return value instanceof Symbolic ? value.noun : describe(value);
}

/** Converts each value that a choice may be, with no branch. */
function select(b: Builder, value: Value, convert: (value: Value) => Atom): Atom {
  if (!(value instanceof Choice)) return convert(value);
  const [yes, no] = [value.yes, value.no].map((it) => select(b, it, convert));
  return Object.is(yes, no) ? yes : b.compute(SELECT, value.test, yes, no);
}

export function toNumber(b: Builder, given: Value): Atom {
  return select(b, given, (value) => {
    if (isNumeric(value)) return atomOf(value);
    if (value == null) return Number(value);
    throw new Unsupported(`it uses ${nounOf(value)} as a number`);
  });
}

export function toTest(b: Builder, given: Value): Atom {
  return select(b, given, (value) => {
    if (!(value instanceof Unknown)) return Number(Boolean(value));
    return value.type === "boolean" ? value.variable : b.compute(TRUTHY, value.variable);
  });
}

function equality(b: Builder, first: Value, second: Value, isStrict: boolean): Atom {
  return select(b, first, (left) =>
    select(b, second, (right) => {
      if (!isStrict && (left == null || right == null))
        return Number(left == null && right == null);
      const isAlike = typeOf(left) === typeOf(right);
      if (isNumeric(left) && isNumeric(right) && (isAlike || !isStrict)) {
        return b.compute(EQUAL, atomOf(left), atomOf(right));
      }
      if ((isAlike || isStrict) && !(left instanceof Message || right instanceof Message)) {
        return Number(left === right);
      }
      throw new Unsupported(`it compares ${nounOf(left)} with ${nounOf(right)}`);
    }),
  );
}

/** The pieces joined as text. */
export function joined(b: Builder, pieces: readonly Value[]): Value {
  const parts = pieces.flatMap((piece): readonly (string | Unknown)[] => {
    if (piece instanceof Message) return piece.parts;
    const value = piece instanceof Symbolic ? numberOf(toNumber(b, piece)) : piece;
    return [value instanceof Unknown ? value : String(value)];
  });
  return parts.every((part) => typeof part === "string") ? parts.join("") : new Message(parts);
}

export function binary(b: Builder, operator: string, left: Value, right: Value): Value {
  if (/^[!=]==?$/.test(operator)) {
    const equal = equality(b, left, right, operator.length === 3);
    return booleanOf(operator[0] === "!" ? b.compute(NOT, equal) : equal);
  }
  if (operator === "+" && (typeOf(left) === "string" || typeOf(right) === "string")) {
    return joined(b, [left, right]);
  }
  if (!Object.hasOwn(BINARY, operator)) throw new Unsupported(`it uses the operator ${operator}`);
  const [x, y] = [toNumber(b, left), toNumber(b, right)];
  const isSquare = operator === "**" && y === 2;
  const result = isSquare ? b.compute(BINARY["*"], x, x) : b.compute(BINARY[operator], x, y);
  return /^[<>]=?$/.test(operator) ? booleanOf(result) : numberOf(result);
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
      return eachCase(b, value, typeOf);
    case "void":
      return undefined;
    default:
      throw new Unsupported(`it uses the operator ${operator}`);
  }
}
