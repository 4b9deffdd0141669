import { currentOutbox, type Stream } from "./outbox";
import { eraseLine } from "./terminal";

let collected: Set<string> | undefined;

/** Prints `Warning: text` to standard error, inside a kernel's message budget. */
export function printWarning(text: string): void {
  if (collected) collected.add(text);
  else print("stderr", `Warning: ${text}`);
}

/** Runs `body`, whose warnings go to `into` and are not printed. */
export function collectWarnings<T>(into: Set<string>, body: () => T): T {
  const outer = collected;
  // An interrupt skips `finally`, but not a microtask.
  queueMicrotask(() => (collected = undefined));
  collected = into;
  try {
    return body();
  } finally {
    collected = outer;
  }
}

/** Prints a line to standard output, inside a kernel's message budget. */
export function printLine(text: string): void {
  print("stdout", text);
}

function print(stream: Stream, line: string): void {
  const outbox = currentOutbox();
  if (outbox) return outbox.print(stream, line);
  eraseLine();
  process[stream].write(`${line}\n`);
}
