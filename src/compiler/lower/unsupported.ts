/** A construct that cannot be lowered. The message is a phrase such as `it calls itself`. */
export class Unsupported extends Error {
  /** The innermost piece of the user's code that was being lowered. */
  quote?: string;

  /** `remedy` is a sentence that says how to rewrite it. */
  constructor(
    message: string,
    readonly remedy = "Keep to numbers, arrays, objects, branches, loops, helper functions, Math, rng and dist.",
  ) {
    super(message);
  }
}

/** The function would take too long to lower, whatever is done with its loops. */
export class TooLong extends Unsupported {}

/** The function leaves something in `userdata` that its next call may read. */
export class KeepsState extends Unsupported {
  constructor() {
    super(
      "it changes userdata, and may read what an earlier call left there",
      "Make those values states, or give the array a fixed length and fill it before reading it.",
    );
  }
}

/** Whether an error says that something cannot be lowered in one way, which leaves others to try. */
export function isRefusal(error: unknown): error is Unsupported {
  return error instanceof Unsupported && !(error instanceof TooLong || error instanceof KeepsState);
}

/** The error of a `fail` where the function itself would go on. Calling it gives the right result. */
export class Bailout extends Error {}
