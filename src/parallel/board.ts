// The board in shared memory on which a leader posts rounds of work, and from which it and its
// assistants take parts. The leader waits only for parts that were taken, so an assistant that
// starts late or never costs nothing but speed.

/** Parts that nobody has taken; -1 once there will be no more rounds. */
const OPEN = 0;
/** Parts that are not yet done. */
const PENDING = 1;
/** The first part that an assistant has taken. */
const TAIL = 2;

export const BOARD_BYTES = 64;

/** About a tenth of a millisecond: waking a sleeping thread can take as long as a whole round. */
const SPINS = 20_000;
/** How often a waiting leader looks for an assistant's failure. */
const CHECK_MILLISECONDS = 10;

function take(board: Int32Array): boolean {
  for (let open; (open = Atomics.load(board, OPEN)) > 0;) {
    if (Atomics.compareExchange(board, OPEN, open, open - 1) === open) return true;
  }
  return false;
}

/** Does the parts `0` to `parts - 1` with whoever assists, and returns when all are done. */
export function lead(
  board: Int32Array,
  parts: number,
  work: (part: number) => void,
  check: () => void,
): void {
  Atomics.store(board, TAIL, parts);
  Atomics.store(board, PENDING, parts);
  Atomics.store(board, OPEN, parts);
  Atomics.notify(board, OPEN);
  // The leader works from the front and the others from the back, so parts tend to stay in one cache.
  for (let part = 0; take(board); part++) {
    work(part);
    Atomics.sub(board, PENDING, 1);
  }
  for (let spins = 0, pending; (pending = Atomics.load(board, PENDING)) > 0; spins++) {
    if (spins < SPINS) continue;
    if (Atomics.wait(board, PENDING, pending, CHECK_MILLISECONDS) === "timed-out") check();
  }
}

/** Takes parts of every round, until `dismiss`. */
export function assist(board: Int32Array, work: (part: number) => void): void {
  for (let spins = 0; Atomics.load(board, OPEN) >= 0; spins++) {
    if (take(board)) {
      try {
        work(Atomics.sub(board, TAIL, 1) - 1);
      } catch (error) {
        // With no part left to take, the leader waits, and so hears of the failure at once.
        Atomics.store(board, OPEN, 0);
        throw error;
      }
      if (Atomics.sub(board, PENDING, 1) === 1) Atomics.notify(board, PENDING);
      spins = 0;
    } else if (spins >= SPINS) {
      Atomics.wait(board, OPEN, 0);
      spins = 0;
    }
  }
}

export function dismiss(board: Int32Array): void {
  Atomics.store(board, OPEN, -1);
  Atomics.notify(board, OPEN);
}
