/** Names that are numbered: a series such as `beta1`, `beta2`, or a matrix such as `c11`, `c21`. */

/** Where a name may hold its number: at its end, or before a suffix as in `S1_0`. */
const NUMBERED = [/^(.*\D)(\d+)()$/, /^(.*\D)(\d+)(_\d)$/];

/** `first` and the names that count on from it: `beta1`, `beta2`, … or `seas_09`, `seas_10`, … */
export function seriesFrom(first: string, names: readonly string[]): string[] {
  for (const pattern of NUMBERED) {
    const [, stem, digits, suffix] = pattern.exec(first) ?? [];
    const series = [first];
    while (digits !== undefined) {
      const number = String(Number(digits) + series.length).padStart(digits.length, "0");
      if (!names.includes(stem + number + suffix)) break;
      series.push(stem + number + suffix);
    }
    if (series.length > 1) return series;
  }
  return [first];
}

/** Whether these are the next names from the first of them on. */
export function liesInOrder(series: readonly string[], names: readonly string[]): boolean {
  const start = names.indexOf(series[0]);
  return start >= 0 && series.every((name, k) => names[start + k] === name);
}

function shapeOf(name: string): string {
  return name.replace(/\d+/g, "#");
}

/** All of a name's digits but the last, which is its column. A suffix `_0` is no index. */
function rowOf(name: string): string {
  return name.replace(/_0$/, "").replace(/\D/g, "").slice(0, -1);
}

/** The names from `first` on that differ from it only in their digits, if they fill several rows. */
export function matrixFrom(first: string, names: readonly string[]): string[] | undefined {
  const series = seriesFrom(first, names);
  const alike = names
    .slice(names.indexOf(first))
    .filter((name) => shapeOf(name) === shapeOf(first) && rowOf(name) !== "");
  // `b10` is not in another row than `b20` if the count runs on from one to the other.
  const isOtherRow = (name: string): boolean =>
    rowOf(name) !== rowOf(first) &&
    !series.includes(name) &&
    !seriesFrom(name, names).includes(first);
  return alike[0] === first && alike.some(isOtherRow) ? alike : undefined;
}
