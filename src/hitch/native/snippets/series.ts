import { PompError } from "../../../base/errors";
import type { Site } from "../../site";
import { bareCode, type Binding } from "./names";

/** Where a name may hold its number: at its end, or before a suffix as in `S1_0`. */
const NUMBERED = [/^(.*\D)(\d+)()$/, /^(.*\D)(\d+)(_\d)$/];

/** `first` and the names that count on from it: `beta1`, `beta2`, … or `seas_09`, `seas_10`, … */
function seriesFrom(first: Binding, bindings: readonly Binding[]): Binding[] {
  for (const pattern of NUMBERED) {
    const [, stem, digits, suffix] = pattern.exec(first.name) ?? [];
    const series = [first];
    while (digits !== undefined) {
      const number = String(Number(digits) + series.length).padStart(digits.length, "0");
      const name = stem + number + suffix;
      const next = bindings.find((it) => it.name === name && it.array === first.array);
      if (!next) break;
      series.push(next);
    }
    if (series.length > 1) return series;
  }
  return [first];
}

/**
 * The address of each of a snippet's names. `&beta1` must lead on to `beta2`, even where
 * `paramnames` lists only the first, as R pomp allows. Such a series is read from a copy.
 */
export function placesOf(
  { label }: Site,
  code: string,
  bindings: readonly Binding[],
): { declarations: string[]; places: Map<string, string> } {
  const home = ({ array, index }: Binding): string => `pomp_${array} + ${index}`;
  const places = new Map(bindings.map((binding) => [binding.name, home(binding)]));
  const declarations: string[] = [];
  const addressed = [...bareCode(code).matchAll(/(?<!&)&[\s(]*(\w+)/g)].map((match) => match[1]);
  for (const first of bindings.filter(({ name }) => addressed.includes(name))) {
    const series = seriesFrom(first, bindings);
    const stray = series.findIndex(({ index }, k) => index !== first.index + k);
    if (stray < 0) continue;
    if (first.array === "out") {
      const [before, after] = [stray - 1, stray].map((k) => series[k].name);
      throw new PompError(
        `the C snippet of ${label} takes &${first.name}, but ${after} does not follow ${before} in memory`,
        { hint: "List them next to each other, in order, in statenames or paramnames." },
      );
    }
    const copy = `pomp_series${declarations.length}`;
    declarations.push(
      `  const double ${copy}[] = {${series.map((it) => `*(${home(it)})`).join(", ")}};`,
    );
    series.forEach(({ name }, k) => places.set(name, `${copy} + ${k}`));
  }
  return { declarations, places };
}
