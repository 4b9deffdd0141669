// For one computation that alternates between short serial steps and loops over parts, such as a
// particle filter. The calling thread leads; pool threads join in the loops through shared memory.
import { assist, BOARD_BYTES, dismiss, lead } from "./board";
import { drainOnPool } from "./pool";
import { JobQueue } from "./queue";
import { isPoolThread } from "./serve";
import { defineTask, type Batch, type Task } from "./task";
import { noteUnshared, PreparedTask, threadsFor } from "./threads";

/** Room for `bytes` bytes, from `offset` on. What it holds at first is not defined. */
export interface Memory {
  readonly buffer: ArrayBufferLike;
  readonly offset: number;
}

/** Does one part of a loop. What that means is for the leader to say, through the memory. */
export type Work = (part: number) => void;

export type TeamTask<Shared> = Task<Shared, Memory, void>;

/** Call at the top level of a module. `prepare` makes an assistant's counterpart of the leader's work. */
export function defineTeamTask<Shared>(
  name: string,
  prepare: (shared: Shared, memory: Memory) => Work,
): TeamTask<Shared> {
  return defineTask(name, (shared) => (memory) => assist(boardOf(memory), prepare(shared, memory)));
}

function boardOf({ buffer }: Memory): Int32Array {
  return new Int32Array(buffer, 0, BOARD_BYTES / 4);
}

export interface TeamOptions<Shared> {
  readonly task: TeamTask<Shared>;
  readonly shared: Shared;
  readonly bytes: number;
  /** The most parts that a loop has. */
  readonly parts: number;
  readonly threads: number | undefined;
  /** Rough guesses of the time on one thread: of one session, and of all that there will be. */
  readonly seconds: number;
  readonly totalSeconds: number;
  warn(text: string): void;
}

/** A session shorter than this gains less than calling the assistants costs. */
const LEAST_SECONDS = 0.002;

/**
 * The shared memory of the last session that ended well. The collector does not feel the weight of
 * shared memory, so a new buffer for each session would pile up on every thread that had seen it.
 */
let spare: SharedArrayBuffer | undefined;

export class Team<Shared> {
  private readonly assignment: PreparedTask;
  private own?: Memory;
  private memory?: Memory;
  private round?: (parts: number, work: Work) => void;
  private elapsed = 0;
  private longest = 0;

  constructor(private readonly options: TeamOptions<Shared>) {
    this.assignment = new PreparedTask(options as Pick<Batch, "task" | "shared">, options.warn);
  }

  /** Runs `body` with the team's memory, which does not outlast it. */
  session<T>(body: (memory: Memory) => T): T {
    const { bytes, parts, threads } = this.options;
    if (parts === 1 || threads === 1 || isPoolThread()) {
      return body((this.own ??= { buffer: new ArrayBuffer(bytes), offset: 0 }));
    }
    const size = BOARD_BYTES + bytes;
    const buffer = spare && spare.byteLength >= size ? spare : new SharedArrayBuffer(size);
    spare = undefined;
    this.memory = { buffer, offset: BOARD_BYTES };
    const result = body(this.memory);
    this.memory = undefined;
    spare = buffer;
    return result;
  }

  /** Within a session, calls `step` until it returns false. Assistants join once they would repay. */
  repeat(step: () => boolean): void {
    const { memory } = this;
    const start = performance.now();
    let seconds = 0;
    do {
      if (memory && this.withAssistants(memory, seconds, step)) return;
      seconds = memory ? (performance.now() - start) / 1000 : 0;
    } while (step());
    this.elapsed += seconds;
    this.longest = Math.max(this.longest, seconds);
    if (seconds > LEAST_SECONDS && this.options.threads === undefined) noteUnshared(seconds);
  }

  /** Does every part of a loop, in any order. */
  forEach(parts: number, work: Work): void {
    if (this.round) return this.round(parts, work);
    for (let part = 0; part < parts; part++) work(part);
  }

  /** Takes the remaining steps with assistants, unless that would not repay or is impossible. */
  private withAssistants(memory: Memory, sofar: number, step: () => boolean): boolean {
    const { threads: requested, parts, seconds, totalSeconds } = this.options;
    // A guess can be far too low, so work that drags on is judged by the time that it has taken.
    if (!requested && Math.max(seconds, this.longest, sofar) < LEAST_SECONDS) return false;
    const total = Math.max(totalSeconds, this.elapsed + sofar);
    const assistants = Math.min(parts, threadsFor(requested, total)) - 1;
    const share = assistants > 0 && this.assignment.share();
    if (!share) return false;
    const board = boardOf(memory).fill(0);
    const inputs = new Array<Memory>(assistants).fill(memory);
    const queue = new JobQueue({ inputs, collect: () => undefined });
    drainOnPool(queue, share, assistants, (check) => {
      this.round = (count, work) => lead(board, count, work, check);
      while (step());
      this.round = undefined;
      dismiss(board);
    });
    return true;
  }
}
