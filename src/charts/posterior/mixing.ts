// Which elements of an array a chart of chains shows, when it cannot show them all.
import { formatCount } from "../../base/text";
import { highestFirst, type Ranking } from "../arrays/few";
import type { Named } from "../drawing/variables";

/** The figures of the summary, by parameter. */
export type Mixing = Readonly<Record<string, { readonly rhat: number; readonly ess: number }>>;

/** The highest R-hat, the least effective size among the rest, and so on by turns. */
export function worstMixed<T extends Named>(mixing: () => Mixing): Ranking<T> {
  const order = (items: readonly T[]): T[] => {
    const figures = mixing();
    const byRhat = highestFirst(items, ({ name }) => figures[name].rhat);
    const byEss = highestFirst(items, ({ name }) => -figures[name].ess);
    return [...new Set(byRhat.flatMap((item, i) => [item, byEss[i]]))];
  };
  return { order, reason: "that mixed worst" };
}

/** Why the element at `rank` in that order is drawn. */
export function mixingReason({ rhat, ess }: Mixing[string], rank: number): string {
  if (Number.isNaN(rhat)) return "no R-hat";
  const [hat, size] = [`R-hat ${rhat.toFixed(3)}`, `effective size ${formatCount(ess)}`];
  return rank === 0 ? `${hat}, the highest` : `${hat}, ${size}`;
}
