import { PompError } from "../../base/errors";

/** A primitive as it is, or `[i]` for the node at position `i`. */
export type Ref = string | number | boolean | null | undefined | readonly [number];

/** One object. What `items` holds for each type is listed in docs/saving.md. */
export interface PackedNode {
  readonly type: NodeType;
  /** The path of a library value, a built-in or a recipe's maker, or the name of a codec. */
  readonly name?: string;
  readonly keys?: readonly string[];
  readonly items: readonly Ref[];
  readonly data?: ArrayBufferView;
}

export type NodeType =
  | "object"
  | "dictionary"
  | "array"
  | "sparse"
  | "numbers"
  | "typed"
  | "buffer"
  | "map"
  | "set"
  | "date"
  | "regexp"
  | "bigint"
  | "error"
  | "function"
  | "missing"
  | "library"
  | "builtin"
  | "recipe"
  | "codec";

/** A value as a table of nodes, which `postMessage` can carry. */
export interface Packed {
  readonly root: Ref;
  readonly nodes: readonly PackedNode[];
}

/** A node whose items are still the values themselves. */
export interface Shape extends Omit<PackedNode, "items"> {
  readonly values: readonly unknown[];
}

/** A value cannot be copied to another thread or process. */
export class NotPortable extends PompError {
  /** A phrase to follow the function's name, such as `assigns to the outer variable "n"`. */
  declare readonly reason: string;

  constructor(subject: string, reason: string) {
    super(`${subject} cannot be copied, because it ${reason}`);
    Object.defineProperty(this, "reason", { value: reason });
  }
}
