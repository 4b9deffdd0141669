import { couldBeNative, slowFunctions } from "../hitch/speed";
import type { Method, Outcome } from "../methods/driver/method";
import type { Definition } from "../model/types";
import { printNote } from "../notebook/messages";
import { isMainThread } from "node:worker_threads";

const SLOW_FUNCTION_MS = 2000;
/** Longer, since a first compilation takes a second or two. */
const NATIVE_MS = 5000;

const advised = new WeakSet<Definition>();

/** Gives a function to call as a run goes on. Once the run has proved long, it says what would speed it up. */
export function speedAdviser(
  { verb, gainsFromVectors }: Method<Outcome>,
  definition: Definition,
  warn: (text: string) => void,
): () => void {
  const start = performance.now();
  let [hasWarned, hasNoted] = [false, !isMainThread || !gainsFromVectors];
  return () => {
    const elapsed = performance.now() - start;
    if (!hasWarned && elapsed > SLOW_FUNCTION_MS) {
      hasWarned = true;
      slowFunctions(definition).forEach(warn);
    }
    if (hasNoted || elapsed < NATIVE_MS) return;
    hasNoted = true;
    if (advised.has(definition) || !couldBeNative(definition)) return;
    advised.add(definition);
    printNote(`${verb}: With backend: "native", this model is likely to run several times faster.`);
  };
}
