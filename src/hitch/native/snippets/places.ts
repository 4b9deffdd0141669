import type { Site } from "../../site";
import { runsOf } from "./arrays";
import { namesBehind, type Binding } from "./names";
import { spelt } from "./states";

/** Where a snippet's names are, with the C that makes any copies and writes them back. */
export interface Places {
  readonly before: readonly string[];
  readonly after: readonly string[];
  readonly addresses: ReadonlyMap<string, string>;
}

/**
 * The address of each of a snippet's names. `&beta1` must lead on to `beta2`, even where
 * `paramnames` lists only the first, as R pomp allows. Such names are found in a copy.
 */
export function placesOf(site: Site, bindings: readonly Binding[]): Places {
  const addresses = new Map(bindings.map((it) => [it.name, `pomp_${it.array} + ${it.index}`]));
  const [before, after]: string[][] = [[], []];

  function copy(first: Binding, names: readonly string[], moved: (it: Binding) => boolean): void {
    const { array } = first;
    const held = namesBehind(site, first).held.map(spelt);
    const symbol = `pomp_copy${before.length}`;
    const homes = names.map((name) => `pomp_${array}[${held.indexOf(name)}]`);
    before.push(`  ${array === "out" ? "" : "const "}double ${symbol}[] = {${homes.join(", ")}};`);
    if (array === "out") after.push(...homes.map((home, k) => `  ${home} = ${symbol}[${k}];`));
    for (const binding of bindings.filter((it) => it.array === array && moved(it))) {
      const k = names.indexOf(held[binding.index]);
      if (k >= 0) addresses.set(binding.name, `${symbol} + ${k}`);
    }
  }

  const runs = runsOf(site);
  const orderOf = (binding: Binding): string | undefined =>
    runs.find(({ first }) => first.name === binding.name)?.order;
  for (const array of ["params", "out"]) {
    const sharing = runs.filter(({ first, order }) => first.array === array && order === "params");
    if (sharing.length === 0) continue;
    // Each of these runs goes on to the last parameter, so the longest holds the others.
    const { first, names } = sharing.reduce((a, b) => (b.names.length > a.names.length ? b : a));
    copy(first, names, (it) => array === "out" || orderOf(it) === "params");
  }
  const series = runs.filter(({ order }) => order === "series");
  for (const { first, names } of series) {
    const isWithin = series.some(
      (it) => it.first.array === first.array && it.names.indexOf(names[0]) > 0,
    );
    if (!isWithin) copy(first, names, (it) => orderOf(it) === "series");
  }
  return { before, after, addresses };
}
