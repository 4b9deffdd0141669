// Labels that look like numbers, such as the ages 0-4, 5 and 65+.

const RANGE = /^(\d+) ?(?:[-–—_]|to) ?(\d+)$/i;
const OPEN = /^(?:(?:[<>≤≥]=?|under|over) ?\d+|\d+ ?(?:\+|plus|and over|or more))$/i;

export function isBand(word: string): boolean {
  return RANGE.test(word) || OPEN.test(word);
}

/** How small counts are withheld. Ages start with `<1`, which as a count would be written 0. */
export function isWithheld(word: string): boolean {
  return /^(?:<|≤|<=) ?(?!1$)\d+$/.test(word);
}

/** True if the ranges and whole numbers follow one another with no gap or overlap, as counts would not. */
function tiles(values: readonly string[]): boolean {
  const spans = values
    .filter((value) => !OPEN.test(value))
    .map((value) => (RANGE.exec(value)?.slice(1) ?? [value, value]).map(Number))
    .sort(([a], [b]) => a - b);
  // Agencies withhold small counts as 1-4, so the first range must start at 0.
  return (
    spans[0][0] === 0 &&
    spans[0][1] > 0 &&
    spans.every(([from], k) => k === 0 || from === spans[k - 1][1] + 1)
  );
}

/** True if the distinct values of a column, with none missing, are labels such as these. */
export function areBands(name: string, values: readonly string[]): boolean {
  if (!values.some(isBand)) return false;
  if (/^ages?(?:[ _.-]?(?:group|band|class|years)s?)?$/i.test(name)) return true;
  const bands = values.filter((value) => isBand(value) && !isWithheld(value));
  if (bands.length === 0) return false;
  if (!values.some((value) => Number.isFinite(Number(value))))
    return !values.some(isWithheld) || bands.length > 1;
  if (!bands.some((band) => RANGE.test(band))) return false;
  return 2 * bands.length > values.length || tiles(values);
}
