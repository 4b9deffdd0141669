import { checkNumbers, invalid } from "../base/check";

/** A number or an array of at least one, as a new array. */
export function checkSome(name: string, value: unknown): number[] {
  const numbers = checkNumbers(name, value);
  if (numbers.length === 0) throw invalid(name, "at least one number", value);
  return numbers;
}

/** Likewise, all whole and none below `min`. */
export function checkWhole(name: string, value: unknown, min = -Infinity): number[] {
  const numbers = checkSome(name, value);
  if (numbers.every((x) => Number.isInteger(x) && x >= min)) return numbers;
  throw invalid(name, min > -Infinity ? `whole numbers, at least ${min}` : "whole numbers", value);
}
