import { checkHeap } from "../../base/limits";
import { counted } from "../../base/text";

/** Bytes at the peak of reading, with a margin. */
const BYTES_A_LINE = 120;
const BYTES_A_CELL = 70;

/** Refuses a table that cannot fit, since running out of heap would end the kernel. */
export function checkRoom(lines: number, width: number, characters: number): void {
  const cells = Math.min(lines * width, characters);
  const bytes = lines * BYTES_A_LINE + cells * BYTES_A_CELL + 2 * characters;
  checkHeap(`reading ${counted(lines, "line")}`, bytes);
}

/** The lines of a text, once it is known that they fit. */
export function splitLines(text: string): string[] {
  let count = 1;
  for (let at = 0; (at = text.indexOf("\n", at) + 1) > 0;) count++;
  checkRoom(count, 1, text.length);
  return text.split("\n");
}
