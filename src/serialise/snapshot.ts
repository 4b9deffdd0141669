import { recipeOf } from "../base/recipes";
import { isCopy, makeCapturer, shownPath, type Capturer } from "../closure/capture";
import { noteRefusal } from "../closure/closure";
import type { Shape } from "../values/shape";
import { isStub } from "../values/stubs";
import { isObject } from "../values/well-known";
import { dataShape, isOwn, ownShape } from "../values/shape";
import { portabilityOf, type Portability } from "../closure/portability";
import { functionShape, flatten } from "./flatten";
import { unpack } from "./unpack";

/** Functions that read what another one writes, and so must go on seeing the variable itself. */
const sharingState = new WeakMap<object, string>();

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
  const findings = new Map<object, Portability>();
  const canCopy = (fn: object): boolean => {
    if (!findings.has(fn)) findings.set(fn, portabilityOf(fn, capture));
    const obstacle = findings.get(fn)?.obstacle ?? sharingState.get(fn);
    if (obstacle !== undefined) noteRefusal(fn, obstacle);
    return obstacle === undefined;
  };
  const copied = copy(value, capture, canCopy);
  return markSharedState(findings) ? copy(value, capture, canCopy) : copied;
}

/** Marks the readers of what others write, and says whether there are any. */
function markSharedState(findings: ReadonlyMap<object, Portability>): boolean {
  const written = [...findings.values()].flatMap((found) => found.written);
  const overlap = (a: string, b: string): boolean =>
    `${a}.`.startsWith(`${b}.`) || `${b}.`.startsWith(`${a}.`);
  let any = false;
  for (const [fn, { obstacle, read }] of findings) {
    const path = read.find((a) => written.some((b) => overlap(a, b)));
    if (obstacle !== undefined || path === undefined) continue;
    sharingState.set(fn, `uses ${shownPath(path)}, which another function changes`);
    any = true;
  }
  return any;
}

function copy<T>(value: T, capture: Capturer, canCopy: (fn: object) => boolean): T {
  const isLive = (item: unknown): item is object =>
    typeof item === "function" && !isCopy(item) && !isOwn(item) && !isStub(item);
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
  const packed = flatten(value, (item, inClosure, position) => {
    const shape = shapeToCopy(item, inClosure);
    if (!shape) kept.set(position, item);
    return shape ?? { type: "missing", values: [] };
  });
  return unpack<T>(packed, { substitutes: kept });
}
