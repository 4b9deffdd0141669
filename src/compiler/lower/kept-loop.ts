import { EACH_PARTICLE, Variable } from "../ir";
import type { Atom } from "../ir";
import { COPY } from "../operations";
import type { Builder, KeptLoop } from "./builder";
import { addKinds, kindOf, putTogether, takeApart, type Parts } from "./choose";
import { storeNumber } from "./memory";
import { Unsupported } from "./unsupported";
import { Fields, List, Symbolic, isNumber, isNumeric, numberOf, optionsOf } from "./values";
import type { Cell, Value } from "./values";

/** A loop that still carries new kinds of values after this many tries never will stop doing so. */
const MOST_TRIES = 12;

const COPYING = { kind: "compute", operation: COPY } as const;

/** The kinds of value that each cell may hold when a pass begins. */
type Carried = Map<Cell, Map<Value, number>>;

function declare(b: Builder, initial: Atom): Variable {
  const variable = new Variable(EACH_PARTICLE, true);
  b.emit(COPYING, [variable], [initial], 1);
  return variable;
}

/** Puts an array of numbers in memory, and gives the function that takes it out after the loop. */
function moveToMemory(b: Builder, list: List, isChanged: boolean): () => void {
  const { cells, length } = list;
  // What was read at an index that is not known might, for all that is known here, be undefined.
  const isStorable = ({ value }: Cell): boolean =>
    optionsOf(value).some(isNumber) &&
    optionsOf(value).every((option) => isNumber(option) || option === undefined);
  const isMovable = cells.every(isStorable) && length.value === cells.length;
  if (!isMovable || list.isAliased || list.memory !== undefined) return () => {};
  const place = [(list.memory = b.ownSize), cells.length];
  b.ownSize += cells.length;
  if (!isChanged) {
    b.map(cells, (cell, i) => storeNumber(b, place, i, cell.value));
    return () => {};
  }
  // However a particle leaves the loop, the cells then hold what is loaded after it.
  const later = b.map(cells, (cell, i) => {
    storeNumber(b, place, i, cell.value);
    const variable = new Variable(EACH_PARTICLE);
    b.write(cell, numberOf(variable));
    return variable;
  });
  return () => b.map(later, (to, i) => b.emit({ kind: "load", space: "own" }, [to], [...place, i]));
}

/** Notes what a pass has left in a cell, and says whether the next pass was not ready for it. */
function carry(carried: Carried, cell: Cell, before: Value, time: number): boolean {
  const kinds = carried.get(cell) ?? new Map<Value, number>();
  const known = kinds.size;
  if (known === 0) addKinds(kinds, before);
  for (const option of optionsOf(cell.value)) {
    const isOlder = (option instanceof List || option instanceof Fields) && option.born < time;
    if (
      option instanceof Symbolic &&
      !isNumeric(option) &&
      !isOlder &&
      !kinds.has(kindOf(option))
    ) {
      throw new Unsupported(
        `it keeps ${option.noun} from one pass to the next, in a loop of no fixed length`,
        "Make it before the loop, and change its elements.",
      );
    }
  }
  addKinds(kinds, cell.value);
  carried.set(cell, kinds);
  return kinds.size > known;
}

/** Lowers the body once. If it did nothing that `carried` and `indexed` left out, it gives its size. */
function tryLoop(
  b: Builder,
  body: () => void,
  carried: Carried,
  { indexed, changed }: Omit<KeptLoop, "time">,
): number | undefined {
  const entry = b.guard;
  const reloads = [...indexed].map((list) => moveToMemory(b, list, changed.has(list)));
  // These are not marked as passes of a loop: a mutable variable must never move to an array.
  const variables = [...carried].map(([cell, kinds]) =>
    takeApart(b, cell.value, kinds).map((part) => declare(b, part ?? 0)),
  );
  const running = declare(b, entry);

  const first = b.size;
  b.emit({ kind: "do" }, [], [], 1);
  b.guard = b.pure(COPYING, [running], 1);
  const isRunning = b.guard;
  [...carried].forEach(([cell, kinds], c) => {
    const parts = variables[c].map((variable) => b.pure(COPYING, [variable], 1));
    b.write(cell, putTogether(kinds, parts as Atom[] as Parts));
  });
  const noted = (): number =>
    indexed.size + [...indexed].filter((list) => changed.has(list)).length;
  const [start, wereNoted] = [b.mark(), noted()];
  const loop: KeptLoop = { time: start.time, indexed, changed };
  b.keptLoops.push(loop);
  try {
    b.attempt(body);
  } finally {
    b.keptLoops.pop();
  }

  const again = b.guard as Atom;
  let isStale = noted() > wereNoted;
  for (const [cell, before] of again === 0 ? [] : b.valuesAt(start)) {
    if (!Object.is(before, cell.value) && carry(carried, cell, before, start.time)) isStale = true;
  }
  if (isStale) return undefined;
  [...carried].forEach(([cell, kinds], c) =>
    takeApart(b, cell.value, kinds).forEach((part, p) => {
      if (part !== undefined) b.emit({ kind: "write" }, [], [variables[c][p], part], 1);
    }),
  );
  b.emit({ kind: "write" }, [], [running, again], 1);
  b.emit({ kind: "while" }, [], [again, isRunning], 1);
  const size = b.size - first;
  b.guard = entry;
  for (const reload of reloads) reload();
  b.guard = 0;
  return size;
}

/**
 * A loop that only a jump ends. Its body is lowered again and again, until it is known which cells
 * one pass leaves to the next, and which arrays it indexes. Gives the instructions in a pass.
 */
export function keepLoop(b: Builder, body: () => void): number {
  const carried: Carried = new Map();
  const [indexed, changed] = [new Set<List>(), new Set<List>()];
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const forget = b.checkpoint();
    const inCells = [...indexed].filter(({ memory }) => memory === undefined);
    try {
      const size = tryLoop(b, body, carried, { indexed, changed });
      if (size !== undefined) return size;
    } finally {
      for (const list of inCells) list.memory = undefined;
    }
    forget();
    // What was carried in cells may now be in memory.
    if (indexed.size > inCells.length) carried.clear();
  }
  throw new Unsupported("it builds new text in each pass of a loop of no fixed length");
}
