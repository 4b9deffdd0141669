import { PompError } from "../../base/errors";
import { lazyModule } from "../../base/lazy";
import { checkMemory } from "../../base/limits";
import { counted, formatCount } from "../../base/text";

const v8 = lazyModule<typeof import("node:v8")>("node:v8");

/** Bytes at the peak of reading, with a margin. */
const BYTES_A_LINE = 120;
const BYTES_A_CELL = 70;

/** Refuses a table that cannot fit, since running out of heap would end the kernel. */
export function checkRoom(lines: number, width: number, characters: number): void {
  const cells = Math.min(lines * width, characters);
  const bytes = lines * BYTES_A_LINE + cells * BYTES_A_CELL + 2 * characters;
  const request = `reading ${counted(lines, "line")}`;
  checkMemory(request, bytes);
  const free = v8().getHeapStatistics().total_available_size;
  if (bytes <= free) return;
  const [needed, left] = [bytes, free].map((size) => formatCount(size / 2 ** 20));
  throw new PompError(`${request} would need about ${needed} MB, and Node has ${left} MB left`, {
    hint: "Read a smaller file, or start Node with NODE_OPTIONS=--max-old-space-size=MEGABYTES.",
  });
}

/** The lines of a text, once it is known that they fit. */
export function splitLines(text: string): string[] {
  let count = 1;
  for (let at = 0; (at = text.indexOf("\n", at) + 1) > 0;) count++;
  checkRoom(count, 1, text.length);
  return text.split("\n");
}
