import { isCopy, makeCapturer, type Bindings, type Capturer } from "./capture";
import { inertOf, isInert } from "./inert";
import type { Shape } from "./packed";
import { dataShape, isOwn } from "./shape";
import { survey } from "./survey";
import { functionShape, tabulate } from "./table";
import { TRUST_ALL } from "./trust";
import { Unpacker } from "./unpack";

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
) & {
  /** It or a helper calls `Math.random`, which no seed controls. */
  readonly usesMathRandom: boolean;
};

/**
 * Functions that `snapshot` handed back as they were. The obstacle may pass, as when a variable is
 * initialised, but the moment for fixing their outer values has passed too.
 */
const refused = new WeakMap<object, string>();

/** An equivalent function whose outer values are private copies, or `fn` if there can be none. */
export function snapshot<F extends object>(fn: F): F {
  if (typeof fn !== "function" || isCopy(fn) || isOwn(fn) || isInert(fn)) return fn;
  const capture = makeCapturer();
  const { obstacle } = survey(fn, capture);
  if (obstacle === undefined) return copy(fn, capture) as F;
  refused.set(fn, obstacle);
  return fn;
}

export function closureOf(fn: object): Closure {
  const reason = inertOf(fn)?.reason ?? (isOwn(fn) ? "is built in" : undefined);
  if (reason !== undefined) return { obstacle: reason, usesMathRandom: fn === Math.random };
  const capture = makeCapturer();
  const { obstacle = refused.get(fn), usesMathRandom } = survey(fn, capture);
  if (obstacle !== undefined) return { obstacle, usesMathRandom };
  const { source, bindings } = capture(fn);
  return { source, bindings, usesMathRandom };
}

export function obstacleOf(fn: object, capture: Capturer): string | undefined {
  return refused.get(fn) ?? survey(fn, capture).obstacle;
}

function copy(fn: object, capture: Capturer): unknown {
  const shared = new Map<number, unknown>();
  const { root, nodes } = tabulate(fn, (value, _inClosure, position): Shape => {
    if (isOwn(value) || isInert(value)) {
      shared.set(position, value);
      return { type: "missing", values: [] };
    }
    if (typeof value === "function") return functionShape(value, capture);
    const shape = dataShape(value) as Shape;
    return shape.data ? { ...shape, data: (shape.data as Uint8Array).slice() } : shape;
  });
  return new Unpacker(nodes, TRUST_ALL, shared).value(root);
}
