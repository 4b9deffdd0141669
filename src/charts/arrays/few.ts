// Which elements to draw, where each needs a panel of its own.
import { formatCount } from "../../base/text";
import type { Group } from "../../model/arrays/places";
import { firstFew } from "../drawing/figure";
import { itemsOf } from "../drawing/variables";

/** What makes an element worth a look. */
export interface Ranking<T> {
  /** The elements, with those that most need a look first. */
  readonly order: (items: readonly T[]) => T[];
  /** Such as `that mixed worst`. */
  readonly reason: string;
}

/** Puts the highest score first, and NaN before that. */
export function highestFirst<T>(items: readonly T[], score: (item: T) => number): T[] {
  const key = (item: T): number => (Number.isNaN(score(item)) ? Infinity : score(item));
  return [...items].sort((a, b) => key(b) - key(a) || 0);
}

/** Exactly `count` of more items, evenly spaced from the first to the last. */
export function spaced<T>(items: readonly T[], count: number): T[] {
  const stride = (items.length - 1) / Math.max(1, count - 1);
  return Array.from({ length: count }, (_, k) => items[Math.round(k * stride)]);
}

/**
 * At most `most` items, and notes on what was left out. Arrays give up elements before any variable
 * is dropped: they keep those that `ranking` puts first, or else evenly spaced ones.
 */
export function fewOf<T>(
  groups: readonly Group<T>[],
  most: number,
  plural: string,
  ranking?: Ranking<T>,
): [T[], string[]] {
  const [shown, notes] = firstFew(groups, most, plural);
  let each = most;
  while (shown.reduce((sum, { items }) => sum + Math.min(each, items.length), 0) > most) each--;
  const trimmed = shown.map((group) => {
    const { name, items } = group;
    if (items.length <= each) return group;
    const kept = new Set(ranking ? ranking.order(items).slice(0, each) : spaced(items, each));
    const which = ranking ? `the ${each} ${ranking.reason}` : String(each);
    notes.push(
      `Of the ${formatCount(items.length)} elements of ${name}, ${which} ${each === 1 ? "is" : "are"} drawn.`,
    );
    return { ...group, items: items.filter((item) => kept.has(item)) };
  });
  if (trimmed.some((group, g) => group !== shown[g])) notes.push("Choose others with variables.");
  return [itemsOf(trimmed), notes];
}
