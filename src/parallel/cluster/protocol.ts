import type { Packed } from "../../serialise/packed";
import type { Failure } from "../protocol";

// What lies in Redis. Every value is sealed for its place, so none can be moved to another.
//   pomp-ts:QUEUE:…             BullMQ's jobs
//   pomp-ts:workers             the roster
//   pomp-ts:call:NAME           a hash: "open", "seed", a checkpoint, and the present work
//   pomp-ts:call:NAME:results   a stream of answers, by the id of their job

export const PREFIX = "pomp-ts";

/** How long an unfinished call is kept after it was last touched. */
export const KEEP_SECONDS = 7 * 24 * 3600;

/** The field that a call has unless it was cancelled or has ended. Its notebook may have died. */
export const OPEN = "open";

export const resultsKey = (call: string): string => `${call}:results`;
export const jobPlace = (id: string): string => `job ${id}`;
export const answerPlace = (id: string): string => `answer ${id}`;
export const fieldPlace = (call: string, field: string): string => `${call} ${field}`;

/** What the jobs of a batch have in common. It is sent once. */
export interface SharedWork {
  readonly task: string;
  readonly shared: Packed;
  readonly needsCompiler: boolean;
}

export interface JobMessage {
  /** The key of the call, and its field that holds the work. */
  readonly call: string;
  readonly work: string;
  readonly input: unknown;
}

export type Answer =
  | { readonly output: unknown }
  /** `inherent` if any worker would fail alike. */
  | { readonly failure: Failure; readonly inherent: boolean };
