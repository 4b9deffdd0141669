/** The values of `pomp_failure` in runtime/scalar/model.h, from 1. */
const KINDS = [
  "output",
  "arguments",
  "count",
  "call",
  "draw",
  "message",
  "thrown",
  "events",
] as const;

const [HEAD, MOST_VALUES, TEXT_SIZE, PRINT_SIZE] = [6, 1024, 1024, 65536];
const TEXT = 8 * (HEAD + MOST_VALUES);
const WARNING = TEXT + TEXT_SIZE;
const PRINTED = WARNING + TEXT_SIZE;

/** Why a call into C stopped. */
export interface Stop {
  readonly kind: (typeof KINDS)[number];
  /** The position of the component that was running. */
  readonly id: number;
  /** `t`, `dt` and the later time of `dprocess`. */
  readonly times: number[];
  readonly values: number[];
  readonly text: string;
}

/** A `pomp_report` of runtime/scalar/model.h. */
export class Report {
  readonly bytes = Buffer.from(new ArrayBuffer(PRINTED + PRINT_SIZE));
  private hasWarned = false;

  private textAt(start: number): string {
    return this.bytes.toString("utf8", start, this.bytes.indexOf(0, start));
  }

  stop(): Stop {
    const numbers = Array.from(new Float64Array(this.bytes.buffer, 0, HEAD + MOST_VALUES));
    const [kind, id, t, dt, t2, count] = numbers;
    const values = numbers.slice(HEAD, HEAD + count);
    return { kind: KINDS[kind - 1], id, times: [t, dt, t2], values, text: this.textAt(TEXT) };
  }

  /** Passes on what the C code printed, through the streams that a notebook shows. */
  flush(): void {
    const [printed, warning] = [this.textAt(PRINTED), this.textAt(WARNING)];
    const isFull = this.bytes[PRINTED + PRINT_SIZE - 2] !== 0;
    this.bytes.fill(0, PRINTED);
    if (printed) process.stdout.write(isFull ? `${printed}\n(more was left out)\n` : printed);
    if (warning && !this.hasWarned) process.stderr.write(`Warning: ${warning.trimEnd()}\n`);
    this.hasWarned ||= warning !== "";
  }
}
