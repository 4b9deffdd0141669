import { recipeOf } from "../../base/recipes";
import { isCopy, makeCapturer, shownPath, type Bindings, type Capturer } from "./capture";
import { inertOf, isInert } from "./inert";
import { isObject } from "./library";
import type { Shape } from "./packed";
import { dataShape, isOwn, ownShape } from "./shape";
import { survey, type Survey } from "./survey";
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

/** Functions that read what another one writes, and so must go on seeing the variable itself. */
const entangled = new WeakMap<object, string>();

/** An equivalent function whose outer values are private copies, or `fn` if there can be none. */
export function snapshot<F extends object>(fn: F): F {
  return typeof fn === "function" ? snapshotValue(fn) : fn;
}

/**
 * A deep private copy, with each function as `snapshot` gives it. Whatever cannot be copied is
 * left in place, and so is a function that reads an outer value which another one in `value` writes.
 */
export function snapshotValue<T>(value: T): T {
  const capture = makeCapturer();
  const surveys = new Map<object, Survey>();
  const canCopy = (fn: object): boolean => {
    if (!surveys.has(fn)) surveys.set(fn, survey(fn, capture));
    const obstacle = surveys.get(fn)?.obstacle ?? entangled.get(fn);
    if (obstacle !== undefined) refused.set(fn, obstacle);
    return obstacle === undefined;
  };
  const copied = copy(value, capture, canCopy);
  return entangle(surveys) ? copy(value, capture, canCopy) : copied;
}

/** Marks the readers of what others write, and says whether there are any. */
function entangle(surveys: ReadonlyMap<object, Survey>): boolean {
  const written = [...surveys.values()].flatMap((found) => found.written);
  const overlap = (a: string, b: string): boolean =>
    `${a}.`.startsWith(`${b}.`) || `${b}.`.startsWith(`${a}.`);
  let any = false;
  for (const [fn, { obstacle, read }] of surveys) {
    const path = read.find((a) => written.some((b) => overlap(a, b)));
    if (obstacle !== undefined || path === undefined) continue;
    entangled.set(fn, `uses ${shownPath(path)}, which another function changes`);
    any = true;
  }
  return any;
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

function copy<T>(value: T, capture: Capturer, canCopy: (fn: object) => boolean): T {
  const isLive = (item: unknown): item is object =>
    typeof item === "function" && !isCopy(item) && !isOwn(item) && !isInert(item);
  const hasLive = (item: unknown): boolean =>
    (recipeOf(item as object)?.args ?? []).some((arg) =>
      Object.values(arg ?? {}).some((part) => isLive(part) || hasLive(part)),
    );
  const shapeToCopy = (item: object, inClosure: boolean): Shape | undefined => {
    if (isLive(item)) return inClosure || canCopy(item) ? functionShape(item, capture) : undefined;
    // A built-in probe is made again around a snapshot of its transform.
    if (hasLive(item)) return ownShape(item);
    const shape = typeof item === "function" || isOwn(item) ? "" : dataShape(item);
    if (typeof shape === "string" || shape.values.some((x) => typeof x === "symbol"))
      return undefined;
    return shape.data ? { ...shape, data: (shape.data as Uint8Array).slice() } : shape;
  };
  if (!isObject(value)) return value;
  const kept = new Map<number, unknown>();
  const { root, nodes } = tabulate(value, (item, inClosure, position) => {
    const shape = shapeToCopy(item, inClosure);
    if (!shape) kept.set(position, item);
    return shape ?? { type: "missing", values: [] };
  });
  return new Unpacker(nodes, TRUST_ALL, kept).value(root) as T;
}
