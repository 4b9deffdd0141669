// The names that a whole model reads.
import { flowsOf } from "../../model/flows";
import { functionsOf } from "../../model/functions";
import type { Components, Flow } from "../../model/types";
import { namesRead } from "./analyse";

/** The names that a flow's rate and noise read; undefined if the text of its rate does not tell. */
export function namesReadBy({ rate, noise }: Flow): string[] | undefined {
  const named = [rate, noise].filter((it) => typeof it === "string");
  const read = typeof rate === "function" ? namesRead(rate) : [];
  return read && [...read, ...named];
}

/** For each function and flow of a model, the names that it reads, or undefined if that cannot be told. */
export function readersOf(components: Components): (Iterable<string> | undefined)[] {
  return [...functionsOf(components).map(namesRead), ...flowsOf({ components }).map(namesReadBy)];
}
