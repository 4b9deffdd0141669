import { checkHeap } from "../../base/limits";
import { counted } from "../../base/text";

/** Refuses rows that cannot fit, since running out of heap would end the kernel. */
export function checkRowsFit(count: number, width: number): void {
  checkHeap(`making ${counted(count, "row")}`, count * (64 + 24 * width));
}

/** `count` rows with these names, where `cell` gives the value in row `i` and column `j`. */
export function makeRows(
  names: readonly string[],
  count: number,
  cell: (i: number, j: number) => unknown,
): Record<string, unknown>[] {
  // Copying a template makes even `__proto__` an ordinary field.
  const template: Record<string, unknown> = Object.fromEntries(names.map((name) => [name, null]));
  return Array.from({ length: count }, (_, i) => {
    const row = { ...template };
    for (let j = 0; j < names.length; j++) row[names[j]] = cell(i, j);
    return row;
  });
}
