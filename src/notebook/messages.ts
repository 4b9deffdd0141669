import { Scoped } from "../base/scoped";
import { denoJupyter } from "./deno";
import { currentOutbox, type Stream } from "./outbox";
import { eraseLine } from "./terminal";

const collected = new Scoped<Set<string>>();

/** Prints `Warning: text` to standard error, inside a kernel's message budget. */
export function printWarning(text: string): void {
  if (collected.value) collected.value.add(text);
  else print("stderr", `Warning: ${text}`);
}

/** Prints advice that says nothing about a result, and so is not kept with it. */
export function printNote(text: string): void {
  print("stderr", `Note: ${text}`);
}

/** Runs `body`, whose warnings go to `into` and are not printed. */
export function collectWarnings<T>(into: Set<string>, body: () => T): T {
  return collected.within(into, body);
}

/** Prints a line to standard output, inside a kernel's message budget. */
export function printLine(text: string): void {
  print("stdout", text);
}

function print(stream: Stream, line: string): void {
  const outbox = currentOutbox();
  if (outbox) return outbox.print(stream, line);
  // Deno's kernel shows in the cell only what goes through the console.
  if (denoJupyter()) return console[stream === "stdout" ? "log" : "error"]("%s", line);
  eraseLine();
  process[stream].write(`${line}\n`);
}
