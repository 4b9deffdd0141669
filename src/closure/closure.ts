import { isOwn } from "../values/shape";
import { stubOf } from "../values/stubs";
import type { Bindings, Capturer } from "./capture";
import { makeCapturer } from "./capture";
import { portabilityOf } from "./portability";
import type { Portability } from "./portability";

/** A function taken apart, or the reason why it must be called as written. */
export type Closure = (
  | {
      /** The function as an expression, for `parseFunction`. */
      readonly source: string;
      /** Of a namespace such as `exports`, only the members that are used. Do not change them. */
      readonly bindings: Bindings;
    }
  | {
      /** A phrase to follow the function's name: `assigns to the outer variable "n"`. */
      readonly obstacle: string;
    }
) &
  Pick<Portability, "usesMathRandom" | "functions">;

/**
 * Functions that `snapshot` handed back as they were. The obstacle may pass, as when a variable is
 * initialised, but the moment for fixing their outer values has passed too.
 */
const refused = new WeakMap<object, string>();

export function noteRefusal(fn: object, obstacle: string): void {
  refused.set(fn, obstacle);
}

export function closureOf(fn: object): Closure {
  const reason = stubOf(fn)?.reason ?? (isOwn(fn) ? "is built in" : undefined);
  if (reason !== undefined)
    return { obstacle: reason, usesMathRandom: fn === Math.random, functions: [] };
  const capture = makeCapturer();
  const { obstacle = refused.get(fn), usesMathRandom, functions } = portabilityOf(fn, capture);
  if (obstacle !== undefined) return { obstacle, usesMathRandom, functions };
  const { source, bindings } = capture(fn);
  return { source, bindings, usesMathRandom, functions };
}

export function obstacleOf(fn: object, capture: Capturer): string | undefined {
  return refused.get(fn) ?? portabilityOf(fn, capture).obstacle;
}
