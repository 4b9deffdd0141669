// Tells a column of labels, such as the ages 0-4, 5 and 65+, from one of numbers with a stray word.
import { areBands, isBand, isWithheld } from "../../model/data/bands";
import { isDateText } from "../../model/data/date-text";
import { isTimeWord } from "../../model/data/time-column";
import type { TextColumn } from "./body";
import { isNumeral } from "./numerals";

function tally(values: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}

/** True if most values come equally often at most times, as labels do and measurements do not. */
function fillsGrid(cells: readonly string[], times: readonly string[]): boolean {
  const rows = [...cells.keys()].filter((i) => times[i] !== "");
  const [width, height] = [cells, times].map((column) => new Set(rows.map((i) => column[i])).size);
  const needed = (2 / 3) * width * height;
  if (height < 2 || rows.length < needed) return false;
  const pairs = tally(rows.map((i) => `${times[i]}\n${cells[i]}`));
  return [...tally(Array.from(pairs.values(), String)).values()].some((n) => n >= needed);
}

/** True for a column that has both numbers and other text, and all the same holds labels. */
export function holdsLabels(column: TextColumn, table: readonly TextColumn[]): boolean {
  const { name, cells } = column;
  const counts = tally(cells);
  const words = [...counts.keys()].filter((cell) => cell !== "" && !isNumeral(cell));
  if (isTimeWord(name)) return false;
  // This is the column that a long table of results has, where positions stand beside labels.
  if (name === "label") return true;
  if (
    areBands(
      name,
      [...counts.keys()].filter((cell) => cell !== ""),
    )
  )
    return true;
  // A word that comes only once is more likely a slip than a group.
  const groups = words.filter((word) => isBand(word) || (counts.get(word) ?? 0) > 1);
  if (groups.every(isWithheld)) return false;
  const others = table.filter((other) => other !== column);
  return others
    .filter((other, j) => j === 0 || isTimeWord(other.name) || isDateText(other.cells[0]))
    .some((times) => fillsGrid(cells, times.cells));
}
