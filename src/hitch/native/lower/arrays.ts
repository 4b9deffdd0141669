import { Unsupported } from "./builder";
import { addCell, elementsOf, getMember, isArray, lengthOf, makeList, setMember } from "./members";
import type { Lowering } from "./scope";
import { List, Symbolic, type Value } from "./values";

type Visit = (value: Value, index: number, array: Value[]) => Value;

/** Methods that are lowered like a user's function. The array comes first. */
const WRITTEN_OUT: Record<string, (array: Value[], argument: never) => Value> = {
  forEach(array, visit: Visit) {
    for (let i = 0; i < array.length; i++) visit(array[i], i, array);
  },
  some(array, holds: Visit) {
    for (let i = 0; i < array.length; i++) if (holds(array[i], i, array)) return true;
    return false;
  },
  every(array, holds: Visit) {
    for (let i = 0; i < array.length; i++) if (!holds(array[i], i, array)) return false;
    return true;
  },
  findIndex(array, holds: Visit) {
    for (let i = 0; i < array.length; i++) if (holds(array[i], i, array)) return i;
    return -1;
  },
  indexOf: (array, sought: Value) => array.findIndex((it) => it === sought),
  includes: (array, sought: Value) =>
    array.some((it) => it === sought || (it !== it && sought !== sought)),
  at: (array, index: number) => {
    const whole = Math.trunc(index) || 0;
    return array[whole < 0 ? whole + array.length : whole];
  },
};

function constants(args: readonly Value[]): number[] {
  if (!args.some((arg) => arg instanceof Symbolic)) return args as number[];
  throw new Unsupported("a range of an array depends on the inputs");
}

function isTyped(array: Value): boolean {
  if (array instanceof List) return array.isTyped;
  if (Array.isArray(array) || array instanceof Float64Array) return !Array.isArray(array);
  throw new Unsupported("it makes a typed array that is not a Float64Array");
}

/** A call of an array's method. */
export function callArrayMethod(
  lowering: Lowering,
  array: Value,
  name: string,
  args: readonly Value[],
): Value {
  const { b } = lowering;
  const positions = [...new Array(lengthOf(array)).keys()];
  const at = (i: number): Value => getMember(b, array, i);
  const like = (values: Value[]): List => makeList(b, values, isTyped(array));
  if (Object.hasOwn(WRITTEN_OUT, name) && args.length === 1) {
    return lowering.inline(WRITTEN_OUT[name], [array, args[0]]);
  }
  switch (name) {
    case "map":
      return like(positions.map((i) => lowering.call(args[0], [at(i), i, array], args[1])));
    case "reduce": {
      if (args.length < 2 && positions.length === 0) break;
      const first = args.length < 2 ? at(positions.shift() as number) : args[1];
      return positions.reduce((sum, i) => lowering.call(args[0], [sum, at(i), i, array]), first);
    }
    case "slice":
      return like(positions.slice(...constants(args)).map(at));
    case "concat":
      return like([array, ...args].flatMap((it) => (isArray(it) ? elementsOf(b, it) : [it])));
    case "keys":
      return positions;
    case "entries":
      return positions.map((i) => makeList(b, [i, at(i)]));
    case "fill":
      for (const i of positions.slice(...constants(args.slice(1)))) setMember(b, array, i, args[0]);
      return array;
    case "push":
      if (!(array instanceof List) || array.isTyped) break;
      return array.cells.push(...args.map((value) => addCell(b, array, value)));
  }
  throw new Unsupported(`it calls an array's ${name} in this way`);
}
