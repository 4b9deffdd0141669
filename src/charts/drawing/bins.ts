import { allIntegers, bulkOf, extent, type Range } from "./ranges";

export interface Sample {
  readonly values: ArrayLike<number>;
  /** Not logarithms; they need not sum to one. */
  readonly weights?: ArrayLike<number>;
}

export interface Bins {
  /** One more than there are bins. A bin holds its lower edge, and the last its upper edge too. */
  readonly edges: number[];
  /** Each bin's share of the whole sample's finite values, over its width. */
  readonly density: number[];
  /** Whether any finite value of some weight lies outside the bins. */
  readonly cut: boolean;
}

function edgesFor({ values, weights }: Sample, window: Range, most: number): number[] {
  const range = extent([values]);
  const [low, high] = [Math.max(range[0], window[0]), Math.min(range[1], window[1])];
  if (low > high) return [];
  const narrowest = (window[1] - window[0]) / 150;
  // A value that a chain repeats counts as one draw of greater weight.
  let [sum, squares, run] = [0, 0, 0];
  for (let i = 0; i < values.length; i++) {
    if (!(values[i] >= low && values[i] <= high)) continue;
    run += weights?.[i] ?? 1;
    if (values[i + 1] === values[i]) continue;
    sum += run;
    squares += run * run;
    run = 0;
  }
  // Freedman and Diaconis's width, for the effective size of the part that is in view.
  const size = squares > 0 ? (sum * sum) / squares : 1;
  const spread = Math.min(bulkOf(values, weights).quartileSpread || Infinity, (high - low) / 2);
  const width = Math.max((2 * spread) / Math.cbrt(size), (high - low) / most, narrowest);
  const steps = (start: number, step: number, count: number): number[] =>
    Array.from({ length: count + 1 }, (_, i) => start + i * step);

  if (allIntegers([values]) && Math.max(-low, high) < 1e15) {
    // Every bin spans as many whole numbers as the next, or the bars would form a comb.
    const [first, last] = [Math.ceil(low), Math.floor(high)];
    const step = Math.max(1, Math.round(last - first < most ? narrowest : width));
    return steps(first - 0.5, step, Math.max(1, Math.ceil((last - first + 1) / step)));
  }
  if (high - low <= narrowest) return [(low + high) / 2 - narrowest, (low + high) / 2 + narrowest];
  const count = Math.ceil((high - low) / width - 1e-9);
  return [...steps(low, (high - low) / count, count - 1), high];
}

/** A histogram of the part of a sample that lies in `window`, in at most about `most` bins. */
export function binSample(sample: Sample, window: Range, most: number): Bins {
  const { values, weights } = sample;
  const edges = edgesFor(sample, window, most);
  const mass = edges.slice(1).fill(0);
  const [low, high] = [edges[0], edges[mass.length]];
  const width = (high - low) / mass.length;
  let [total, cut] = [0, false];
  for (let i = 0; i < values.length; i++) {
    const x = values[i];
    const weight = weights?.[i] ?? 1;
    if (!Number.isFinite(x) || !(weight > 0)) continue;
    total += weight;
    if (x >= low && x <= high)
      mass[Math.min(mass.length - 1, Math.floor((x - low) / width))] += weight;
    else cut = true;
  }
  return { edges, density: mass.map((part) => part / total / width), cut };
}
