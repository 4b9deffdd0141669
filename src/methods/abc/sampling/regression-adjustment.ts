// Moves each draw to where it would lie had its simulation matched the data exactly: by the change in
// its regression's mean (Beaumont et al. 2002) and, where that varies, in its spread (Blum and François
// 2010). Separate modes have a regression each.

import {
  cholesky,
  column,
  columnMeans,
  covariance,
  scatter,
  subtractMultiple,
} from "../../../numeric/linalg";
import { sumOf } from "../../../numeric/moments";
import { normalise } from "../../../numeric/weights";
import type { Support } from "../../../random/distribution";
import { modesOf, pieceOf } from "./pieces";
import { pickRows, positions } from "./draws";
import { freeSpace } from "./free-space";
import { fromLine, isInside, linksOf, logStretch, toLine, WHOLE_LINE } from "./links";
import { drawsNeeded, localFit, type LocalFit } from "./local-fit";
import { basisOf, cloudAt, columnAt, locationScale, sizeOf, type Cloud } from "./location-scale";
import type { ParameterSpace } from "./parameter-space";
import { WHOLE_VARIANCE } from "./perturbation-kernel";
import { cloudOf, type MatchedDraws } from "./widening";

/** Draws after a regression. */
export interface Adjustment extends Required<MatchedDraws> {
  /**
   * How far a regression that a line did not fit has been trusted: the most that it narrowed the draws
   * in any direction, as a factor. It is 1 if lines fitted.
   */
  readonly strain: number;
  /** The share of the weight that the regression moved out of the prior, and how many draws that cost. */
  readonly lost: number;
  readonly stranded: number;
}

/** Parameters that are regressed together. Each column ends with a row for the data. */
interface Group {
  readonly cloud: Cloud;
  readonly columns: readonly Float64Array[];
  readonly supports: readonly Support[];
}

function groupAt({ cloud, columns, supports }: Group, rows: readonly number[]): Group {
  const picked = columns.map((values) => columnAt(values, rows));
  return { cloud: cloudAt(cloud, rows), columns: picked, supports };
}

/** A column on the scale of a link, less its first value, which keeps the digits of a narrow posterior. */
function linked(values: Float64Array, link: Support): Float64Array {
  const origin = toLine(values[0], link);
  return values.map((x, i) => (i < values.length - 1 ? toLine(x, link) - origin : 0));
}

/** The gain in mean log density for which it is worth leaving the natural scale. */
const CLEAR_GAIN = 0.03;

/** For each column in turn, the link under which a line in the gaps and the others fits it best. */
function chooseLinks({ cloud, columns, supports }: Group): Support[] {
  const { weights } = cloud;
  const linear = basisOf(cloud.gaps, weights);
  const ones = weights.map(() => 1);
  const total = linear.product(ones, ones);
  const clear = CLEAR_GAIN + 4 / sizeOf(cloud);
  const rests = columns.map((values) => linear.residuals(linked(values, WHOLE_LINE)));
  return columns.map((values, j) => {
    const links = [WHOLE_LINE, ...linksOf(supports[j])];
    if (links.length === 1) return WHOLE_LINE;
    const others = basisOf(
      rests.filter((_, k) => k !== j),
      weights,
    );
    const tried = links.map((link, k) => {
      const own = linear.residuals(linked(values, link));
      const rest = others.residuals(own);
      const stretches = values.map((x, i) => (weights[i] > 0 ? logStretch(x, link) : 0));
      const fit =
        linear.product(stretches, ones) / total - Math.log(linear.product(rest, rest)) / 2;
      return { link, own, fit: k === 0 ? fit + clear : Number.isFinite(fit) ? fit : -Infinity };
    });
    const best = tried.reduce((a, b) => (b.fit > a.fit ? b : a));
    rests[j] = best.own;
    return best.link;
  });
}

interface Regression extends LocalFit, Pick<Adjustment, "strain"> {
  /** The adjusted value of each column, in each of `rows`. They may lie beyond a bound. */
  readonly moved: Float64Array[];
}

/**
 * The columns are regressed in coordinates in which their residuals are uncorrelated, so that a change
 * of spread along a narrow ridge does not push draws off it.
 */
function regress(group: Group, links: readonly Support[], local: boolean): Regression {
  const { cloud, columns } = group;
  const size = columns.length;
  const linear = basisOf(cloud.gaps, cloud.weights);
  const lines = columns.map((values, j) => linked(values, links[j]));
  const rests = lines.map((line) => linear.residuals(line));
  const total = sumOf(cloud.weights);
  const spread = new Float64Array(size * size).map((_, at) => {
    const [j, k] = [Math.floor(at / size), at % size];
    const floor = j === k ? 1e-20 * linear.product(lines[j], lines[j]) || 1 : 0;
    return ((j === k ? 1 + 1e-12 : 1) * linear.product(rests[j], rests[k]) + floor) / total;
  });
  const lower =
    cholesky(spread, size) ?? spread.map((x, at) => (at % (size + 1) ? 0 : Math.sqrt(x)));
  const standard: Float64Array[] = [];
  lines.forEach((line, j) => {
    const rest = line.slice();
    standard.forEach((earlier, k) => subtractMultiple(rest, lower[j * size + k], earlier));
    standard.push(rest.map((x) => x / lower[j * size + j]));
  });

  const everywhere = positions(cloud.weights.length - 1);
  const found = local
    ? localFit(cloud, standard)
    : { rows: everywhere, fits: standard.map(locationScale(cloud)) };
  const { rows, fits } = found;
  const weights = columnAt(cloud.weights, rows);
  const isPlain = (j: number): boolean => !fits[j].curved && rows.length === everywhere.length;
  const shifted = fits.map(({ means, sds, mean, sd, terms }, j) => {
    // A form that was picked to suit the draws fits them better than it would fit new ones.
    const spread = isPlain(j) ? sd : sd / Math.max(0.7, 1 - terms / sizeOf({ weights }));
    return Float64Array.from(
      rows,
      (row, i) => mean + ((standard[j][row] - means[i]) * spread) / sds[i],
    );
  });
  const moved = columns.map((values, j) => {
    const line = new Float64Array(rows.length);
    for (let k = 0; k <= j; k++) subtractMultiple(line, -lower[j * size + k], shifted[k]);
    const origin = toLine(values[0], links[j]);
    return line.map((y) => fromLine(origin + y, links[j]));
  });
  const narrowing = (before: Float64Array, after: Float64Array): number => {
    const [from, to] = [columnAt(before, rows), columnAt(after, positions(rows.length))];
    return Math.sqrt(covariance(from, 1, weights)[0] / covariance(to, 1, weights)[0]) || 1;
  };
  const curved = positions(size, (j) => !isPlain(j)).flatMap((j) => [
    narrowing(standard[j], shifted[j]),
    narrowing(columns[j], moved[j]),
  ]);
  return { ...found, moved, strain: Math.max(1, ...curved) };
}

/** Residual sds from a bound, within which it bends the regression. */
const CLEARANCE = 3;

/**
 * Under a flat prior, a bound only cuts the posterior off. If a line fits the draws that are clear of
 * the bounds, it gives the posterior before that cut, however far the tolerance reaches. Null if not.
 */
function regressClearOfBounds(group: Group, flat: readonly boolean[]): Regression | null {
  const { cloud, columns, supports } = group;
  const linear = basisOf(cloud.gaps, cloud.weights);
  const tests = positions(columns.length, (j) => flat[j]).map((j) => {
    const rest = linear.residuals(linked(columns[j], WHOLE_LINE));
    const margin = CLEARANCE * Math.sqrt(linear.product(rest, rest) / sumOf(cloud.weights));
    const [low, high] = supports[j];
    return (i: number) => isInside(columns[j][i] - rest[i], [low + margin, high - margin]);
  });
  const count = cloud.weights.length - 1;
  const clear = positions(count, (i) => tests.every((test) => test(i)));
  const part = groupAt(group, clear);
  const enough = Math.max(0.3 * sizeOf(cloud), drawsNeeded(cloud.gaps.length));
  if (clear.length === count || sizeOf(part.cloud) < enough) return null;
  const links = chooseLinks({
    ...part,
    supports: supports.map((s, j) => (flat[j] ? WHOLE_LINE : s)),
  });
  const found = regress(part, links, true);
  if (found.rows.length < clear.length || found.fits.some(({ curved }) => curved)) return null;
  const inside = positions(clear.length, (i) =>
    found.moved.every((values, j) => isInside(values[i], supports[j])),
  );
  return {
    ...found,
    rows: inside.map((i) => clear[i]),
    moved: found.moved.map((values) => pickRows(values, clear.length, inside)),
  };
}

/** The share of the draws that may be reflected at a bound, before a link is used to keep them inside. */
const REFLECTED = 0.03;

function reflected(x: number, original: number, support: Support): number {
  const [low, high] = support;
  const image = x < low ? 2 * low - x : x > high ? 2 * high - x : x;
  return isInside(image, support) ? image : original;
}

function regressWithinBounds(group: Group, local: boolean): Regression {
  const { columns, supports } = group;
  const links = chooseLinks(group);
  const first = regress(group, links, local);
  const safe = links.map((link, j) => {
    const strays = first.moved[j].filter((x) => !isInside(x, supports[j])).length;
    const linkable = columns[j].subarray(0, -1).every((x) => isInside(x, supports[j]));
    return linkable && strays > REFLECTED * first.rows.length ? supports[j] : link;
  });
  const found = safe.some((link, j) => link !== links[j]) ? regress(group, safe, local) : first;
  const moved = found.moved.map((values, j) =>
    values.map((x, i) => reflected(x, columns[j][found.rows[i]], supports[j])),
  );
  return { ...found, moved };
}

/** Whether the gaps say anything of the columns beyond chance. If not, a regression only adds noise. */
function isInformative({ cloud }: Group, { fits }: Regression): boolean {
  const [terms, ess, total] = [cloud.gaps.length, sizeOf(cloud), sumOf(cloud.weights)];
  return fits.some(({ means, sd, curved }) => {
    const centre = columnMeans(means, 1, cloud.weights);
    const explained = scatter(means, centre, cloud.weights)[0] / total / sd ** 2;
    return curved || ess * explained > terms + 4 * Math.sqrt(2 * terms);
  });
}

/** The rows of each of the sample's separate modes. */
function modeRows({ draws, weights }: Required<MatchedDraws>, space: ParameterSpace): number[][] {
  const all = {
    points: draws,
    weights,
    floors: space.whole.map((is) => (is ? WHOLE_VARIANCE : 0)),
  };
  const everything = pieceOf(all, positions(weights.length));
  return everything
    ? modesOf(all, everything).map(({ rows }) => [...rows])
    : [positions(weights.length)];
}

/** Draws that have one regression, and the parameters that it may move. */
interface Stratum {
  readonly rows: number[];
  readonly free: number[];
}

/** Splits each mode by the parameters that sit on a value which several draws share: a spike of the prior. */
function strataOf(matched: Required<MatchedDraws>, space: ParameterSpace): Stratum[] {
  const size = space.whole.length;
  const smooth = positions(size, (j) => !space.whole[j]);
  if (smooth.length === 0) return [];
  const spikes = positions(size).map((j) => {
    const sorted = column(matched.draws, size, j).sort();
    return new Set(sorted.filter((x, i) => x === sorted[i + 2]));
  });
  return modeRows(matched, space).flatMap((rows) => {
    const strata = new Map<string, Stratum>();
    for (const row of rows) {
      const free = smooth.filter((j) => !spikes[j].has(matched.draws[row * size + j]));
      const stratum = strata.get(String(free)) ?? { rows: [], free };
      strata.set(String(free), stratum);
      stratum.rows.push(row);
    }
    return [...strata.values()];
  });
}

/**
 * Adjusts draws, within the supports of their parameters. Whole numbers and spikes stay as they are,
 * and a draw whose new place the prior does not allow stays too, or is left out. If the draws
 * are `loose`, the farthest may be left out, where the regression does not hold so far. Otherwise all
 * are kept, and are moved only if their gaps clearly matter.
 */
export function adjustDraws(
  matched: Required<MatchedDraws>,
  space: ParameterSpace,
  { loose, allows }: { loose: boolean; allows?: ((row: Float64Array) => boolean) | null },
): Adjustment {
  if (space.simplexes) return adjustShares(matched, space, loose, allows);
  const size = space.whole.length;
  const draws = matched.draws.slice();
  const weights = matched.weights.slice();
  const modes = strataOf(matched, space);
  const unused = new Set<number>();
  // Leaving draws out cuts the posterior off as the prior does, but would upset the odds of its parts.
  const drops = loose && modes.length === 1 && !space.whole.includes(true);
  let [strain, stranded, lost] = [1, 0, 0];
  for (const { rows, free } of modes) {
    if (free.length === 0) continue;
    const cloud = cloudOf(matched, matched.weights, rows);
    const few = sizeOf(cloud) < drawsNeeded(cloud.gaps.length);
    if (cloud.gaps.length === 0 || (few && (modes.length > 1 || !loose))) continue;
    const group = {
      cloud,
      columns: free.map((j) => columnAt(column(matched.draws, size, j), rows)),
      supports: free.map((j) => space.supports[j]),
    };
    const flat = free.map((j) => space.flat?.[j] ?? false);
    const found =
      (loose && modes.length === 1 ? regressClearOfBounds(group, flat) : null) ??
      regressWithinBounds(group, loose);
    if (!loose && !isInformative(group, found)) continue;
    strain = Math.max(strain, found.strain);
    // A mode keeps its weight, whichever of its draws are left out.
    const factor = sumOf(cloud.weights) / sumOf(columnAt(cloud.weights, found.rows));
    for (const row of rows) unused.add(row);
    found.rows.forEach((k, i) => {
      unused.delete(rows[k]);
      weights[rows[k]] *= factor;
      free.forEach((j, c) => (draws[rows[k] * size + j] = found.moved[c][i]));
      const [from, to] = [rows[k] * size, (rows[k] + 1) * size];
      if (allows?.(draws.subarray(from, to)) ?? true) return;
      if (drops) unused.add(rows[k]);
      else draws.set(matched.draws.subarray(from, to), from);
      lost += Number(drops);
      stranded += weights[rows[k]];
    });
  }
  const rows = positions(weights.length, (i) => !unused.has(i));
  return {
    ...matchedAt({ ...matched, draws, weights }, rows),
    strain,
    lost,
    stranded: stranded / sumOf(matched.weights),
  };
}

/** Adjusts all but one share of each simplex. A draw must leave something for the last. */
function adjustShares(
  matched: Required<MatchedDraws>,
  whole: ParameterSpace,
  loose: boolean,
  allows?: ((row: Float64Array) => boolean) | null,
): Adjustment {
  const { space, narrow, widen } = freeSpace(whole);
  const isAllowed = (free: Float64Array): boolean => {
    const row = widen(free);
    const isInside = whole.simplexes?.every((group) => group.every((j) => row[j] > 0));
    return Boolean(isInside) && (allows?.(row) ?? true);
  };
  const before = narrow(matched.draws);
  const found = adjustDraws({ ...matched, draws: before }, space, { loose, allows: isAllowed });
  const isSame =
    found.draws.length === before.length && found.draws.every((x, k) => x === before[k]);
  // A draw that stayed where it was may have a last share that is lost in rounding.
  const shares = new Set(whole.simplexes?.flat());
  const draws = widen(found.draws).map((x, k) =>
    x < 0 && shares.has(k % whole.estimated.length) ? Number.MIN_VALUE : x,
  );
  return { ...found, draws: isSame ? matched.draws : draws };
}

/** Some of the draws, with weights that add up to 1. */
function matchedAt(
  matched: Required<MatchedDraws>,
  rows: readonly number[],
): Required<MatchedDraws> {
  const pick = (matrix: Float64Array): Float64Array =>
    pickRows(matrix, matched.weights.length, rows);
  const { weights } = normalise(pick(matched.weights).map(Math.log));
  return { ...matched, draws: pick(matched.draws), values: pick(matched.values), weights };
}
