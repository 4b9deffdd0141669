import { types } from "node:util";
import { isList } from "../../base/check";
import { dataShape } from "../../values/shape";
import { isObject, wellKnownAs } from "../../values/well-known";
import { KeepsState, Unsupported } from "./unsupported";
import { Cell, Fields, List, type TypedArrayType } from "./values";

/** What a cell of scratch space holds until the present call has written it. */
export const LEFT_OVER = Symbol("left over");

const obstacles = new WeakMap<object, string | null>();

/** Why an object's contents cannot be taken as fixed: it is not plain data, so was never copied. */
function obstacleOf(object: object): string | null {
  if (!obstacles.has(object)) {
    const isFixed = typeof object === "function" || wellKnownAs(object);
    const shape = isFixed ? undefined : dataShape(object);
    obstacles.set(object, typeof shape === "string" ? shape : null);
  }
  return obstacles.get(object) as string | null;
}

export function typedArrayType(array: object): TypedArrayType | undefined {
  const name: unknown = ArrayBuffer.isView(array) && Reflect.get(array, Symbol.toStringTag);
  return typeof name === "string" ? Reflect.get(globalThis, name) : undefined;
}

/**
 * The arrays and objects that exist before the function is called. They are constants, except that
 * those in `userdata` may serve as scratch space: written first, and then read in the same call.
 */
export class OuterObjects {
  /** Those whose first contents were read. */
  readonly read = new Set<object>();
  /** Those that were written, each with the cells that stand for it. */
  readonly written = new Map<object, List | Fields>();

  private readonly seen = new Set<object>();

  constructor(private readonly userdata: object) {}

  /** Refuses an object that could change behind the compiled code. */
  check(object: object): void {
    this.seen.add(object);
    const obstacle = obstacleOf(object);
    if (obstacle === null) return;
    throw new Unsupported(`it uses ${obstacle}`, "Copy its numbers into a plain array or object.");
  }

  /** What to read an object's members from. */
  reading(object: object): object {
    const scratch = this.written.get(object);
    if (scratch) return scratch;
    if (!this.read.has(object)) this.check(object);
    this.read.add(object);
    return object;
  }

  /** What to write an object's members to. */
  writing(object: object): List | Fields {
    const known = this.written.get(object);
    if (known) return known;
    if (!this.inUserdata().has(object)) {
      throw new Unsupported("it changes an outer value", "Change a copy that the function makes.");
    }
    this.check(object);
    if (this.read.has(object)) throw new KeepsState();
    const leftOver = (): Cell => new Cell(LEFT_OVER, -1);
    let scratch: List | Fields;
    if (isList(object)) {
      const cells = Array.from(object, leftOver);
      scratch = new List(cells, new Cell(cells.length, -1), typedArrayType(object));
    } else {
      scratch = new Fields(-1);
      for (const name of Object.keys(object)) scratch.cells.set(name, leftOver());
    }
    this.written.set(object, scratch);
    return scratch;
  }

  /** Whether it has looked at any array or object in `userdata`. */
  usesUserdata(): boolean {
    return [...this.inUserdata()].some((object) => this.seen.has(object));
  }

  private inUserdata(): Set<object> {
    const found = new Set<object>([this.userdata]);
    for (const object of found) {
      if (ArrayBuffer.isView(object) || obstacleOf(object) !== null) continue;
      const members =
        types.isMap(object) || types.isSet(object) ? object.values() : Object.values(object);
      for (const member of members) if (isObject(member)) found.add(member);
    }
    return found;
  }
}

/** Whether an array or an object stands for one in `userdata`. */
export function isScratch({ born }: List | Fields): boolean {
  return born < 0;
}
