import { isMainThread } from "node:worker_threads";

const ERASE_LINE = "\r\x1b[K";

let drawn = false;

/** Whether someone is watching standard error. */
export function isTerminal(): boolean {
  return isMainThread && process.stderr.isTTY === true && process.env.TERM !== "dumb";
}

/** Overwrites the terminal's last line, cut to fit, since a wrapped line cannot be erased. */
export function drawLine(text: string): void {
  drawn = true;
  process.stderr.write(ERASE_LINE + text.slice(0, (process.stderr.columns || 80) - 1));
}

/** Erases what `drawLine` drew, if anything. */
export function eraseLine(): void {
  if (drawn) process.stderr.write(ERASE_LINE);
  drawn = false;
}
