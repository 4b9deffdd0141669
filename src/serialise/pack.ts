import { makeCapturer, type Capturer } from "../closure/capture";
import { obstacleOf } from "../closure/closure";
import type { Shape } from "../values/shape";
import { digest } from "./digest";
import { stubOf, originOf } from "../values/stubs";
import { deepHash } from "./deep-hash";
import { NotPortable, type Packed } from "./packed";
import { sourceOf } from "../closure/parse";
import { dataShape, ownShape } from "../values/shape";
import { functionShape, flatten } from "./flatten";

export interface PackOptions {
  /**
   * For files. What cannot be copied is stored as a stub with its reason, and a
   * stub as the code that it came from. Never unpack such a value without a gate
   * unless the user has said so.
   */
  readonly lenient?: boolean;
  /** Picks out objects that the other side has already, and will give to `unpack` as `substitutes`. */
  readonly omit?: (item: object, position: number) => boolean;
}

/**
 * Any record of ours, functions included, as data that `postMessage` can carry. Typed arrays are
 * not copied. Throws `NotPortable`.
 */
export function pack(value: unknown, { lenient = false, omit }: PackOptions = {}): Packed {
  const capture = makeCapturer();
  return flatten(value, (item, inClosure, position) => {
    if (omit?.(item, position)) return { type: "missing", values: [] };
    const origin = lenient ? originOf(item) : undefined;
    if (origin) return origin;
    const stub = stubOf(item);
    // Code that was not trusted here must not come to life on another thread.
    if (stub) return { type: "missing", values: [stub.reason, "", ""] };
    const own = ownShape(item);
    if (own) return own;
    if (typeof item === "function") {
      const obstacle = inClosure ? undefined : obstacleOf(item, capture);
      if (obstacle === undefined) return functionShape(item, capture);
      if (lenient) return missingShape(item, obstacle, capture);
      throw new NotPortable(item.name ? `the function ${item.name}` : "a function", obstacle);
    }
    const shape = dataShape(item);
    if (typeof shape !== "string") return shape;
    if (lenient) return missingShape(item, `is ${shape}`, capture);
    throw new NotPortable("a value", `is ${shape}`);
  });
}

/**
 * A hash of a value and of all that its functions use, the same in every process. A function that
 * cannot be copied counts by its source and by as much of its outer values as can be read.
 */
export function fingerprint(value: unknown): string {
  return digest(pack(value, { lenient: true }));
}

function missingShape(value: object, obstacle: string, capture: Capturer): Shape {
  const reason = `could not be saved, because it ${obstacle}`;
  const source = typeof value === "function" ? sourceOf(value) : "";
  return { type: "missing", values: [reason, source, deepHash(value, capture).digest] };
}
