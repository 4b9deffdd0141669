import { currentOutbox, type Stream } from "./outbox";
import { eraseLine } from "./terminal";

/** Prints `Warning: text` to standard error, inside a kernel's message budget. */
export function printWarning(text: string): void {
  print("stderr", `Warning: ${text}`);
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
