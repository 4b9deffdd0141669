import { lazyModule } from "../../base/lazy";
import type { Support } from "../../random/distribution";

const matrices = lazyModule<typeof import("ml-matrix")>("ml-matrix");

/** A log likelihood that can only be estimated. */
export interface Surface {
  /** -Infinity where there is no value. */
  at(point: readonly number[]): number;
  /** The sd of an estimate. */
  readonly noise: number;
  readonly bounds: readonly Support[];
}

/** How far to look along one coordinate: at first, and at most. */
export interface Stride {
  readonly first: number;
  readonly most: number;
}

export interface Summit {
  readonly point: readonly number[];
  readonly value: number;
  /** For each coordinate, the move that lowers the value by about a half; NaN if none does. */
  readonly widths: readonly number[];
}

const MOST_LOOKS = 30;
const MOST_ROUNDS = 5;
/** Coordinates are coupled if a direction's curvature differs from theirs by more than this share. */
const COUPLED = 0.3;

type Sample = readonly [offset: number, value: number];

/** Where the parabola through three samples peaks, kept between the outer two. */
function vertex(samples: readonly Sample[]): { offset: number; value: number; bend: number } {
  const [[a, fa], [b, fb], [c, fc]] = [...samples].sort((one, other) => one[0] - other[0]);
  const slope = (fb - fa) / (b - a);
  const bend = ((fc - fb) / (c - b) - slope) / (c - a);
  const offset = Math.min(c, Math.max(a, (a + b) / 2 - slope / (2 * bend)));
  return { offset, value: fa + (offset - a) * (slope + bend * (offset - b)), bend };
}

/** A point that moves uphill, one line at a time. */
class Climber {
  constructor(
    private readonly surface: Surface,
    public point: readonly number[],
    public value: number,
  ) {}

  /** The point moved along `direction`, or to the nearest place within the bounds. */
  moved(direction: readonly number[], offset: number): number[] {
    const { bounds } = this.surface;
    return this.point.map((x, j) =>
      Math.min(bounds[j][1], Math.max(bounds[j][0], x + offset * direction[j])),
    );
  }

  /** How far the point can go along `direction` before a bound. */
  room(direction: readonly number[], sign: number): number {
    const { bounds } = this.surface;
    const gaps = direction.map((d, j) =>
      d ? (bounds[j][d * sign > 0 ? 1 : 0] - this.point[j]) / (d * sign) : Infinity,
    );
    return Math.min(...gaps);
  }

  /**
   * Moves to the top of one line, and gives the width of its peak. It looks only as far off as makes
   * the fall stand clear of the noise, so that no scale is assumed.
   */
  line(direction: readonly number[], { first, most }: Stride): number {
    const { at, noise } = this.surface;
    const least = 1 + 2 * noise;
    const sample = (offset: number): Sample => [offset, at(this.moved(direction, offset))];
    let [reach, overshot] = [Math.min(first, most), Infinity];
    for (let look = 0; look < MOST_LOOKS; look++) {
      const offsets = [-1, 1].map((sign) => sign * Math.min(reach, this.room(direction, sign)));
      const widest = Math.max(...offsets.map(Math.abs));
      const sides = offsets
        .filter((offset) => Math.abs(offset) > widest / 4)
        .map(sample)
        .filter(([, value]) => value > -Infinity);
      const best = sides.reduce((a, b) => (b[1] > a[1] ? b : a), [0, this.value]);
      const fall = sides.reduce((sum, [, value]) => sum + (this.value - value) / sides.length, 0);
      const clearly = best[1] > this.value + least + noise;
      if (clearly) {
        [this.point, this.value] = [this.moved(direction, best[0]), best[1]];
        [reach, overshot] = [Math.min(most, fall < least ? 4 * widest : widest), Infinity];
      } else if (sides.length === 0 || fall > 6 * least) {
        overshot = widest;
        reach = widest * Math.max(0.02, sides.length ? Math.sqrt((2.5 * least) / fall) : 0.2);
      } else if (fall < least && widest === reach && reach < most && reach < overshot / 1.5) {
        const grown = fall > least / 4 ? 2.5 * reach : 8 * reach;
        reach = Math.min(most, grown, Math.sqrt(reach * overshot));
      } else {
        const samples: Sample[] = [[0, this.value], ...sides];
        if (sides.length === 1) samples.push(sample(sides[0][0] / 2));
        const top = vertex(samples);
        if (top.bend < 0 && top.value > this.value + 0.05) samples.push(sample(top.offset));
        // A parabola is a better guide than one noisy value, unless that is clearly against it.
        const merit = (i: number): number =>
          samples[i][1] + (i === 3 ? noise : i === 0 ? 0 : -noise);
        const [offset, value] =
          samples[samples.reduce((a, _, i) => (merit(i) > merit(a) ? i : a), 0)];
        [this.point, this.value] = [this.moved(direction, offset), value];
        return fall > least / 4 ? widest / Math.sqrt(2 * fall) : NaN;
      }
    }
    return NaN;
  }

  /** The curvature at the point, in units of `widths`, in which the diagonal is 1. */
  curvature(widths: readonly number[]): number[][] {
    const reach = Math.sqrt(1 + 2 * this.surface.noise);
    const rows = widths.map((_, i) => widths.map((_, j) => Number(i === j)));
    widths.forEach((_, i) => {
      for (let j = 0; j < i; j++) {
        const both = widths.map((width, k) => (k === i || k === j ? width : 0));
        if (!(widths[i] * widths[j] > 0) || [-1, 1].some((sign) => this.room(both, sign) < reach))
          continue;
        const [behind, ahead] = [-reach, reach].map((offset) =>
          this.surface.at(this.moved(both, offset)),
        );
        const coupling = (this.value - (behind + ahead) / 2) / reach ** 2 - 1;
        if (coupling < Infinity) rows[i][j] = rows[j][i] = Math.max(-1, Math.min(1, coupling));
      }
    });
    return rows;
  }
}

/**
 * Climbs a noisy surface from `start`, where it has `value`: along each coordinate whose stride is
 * not 0, and then along any ridge between them.
 */
export function climb(
  surface: Surface,
  start: readonly number[],
  value: number,
  strides: readonly Stride[],
): Summit {
  const climber = new Climber(surface, start, value);
  let widths = start.map(() => NaN);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const before = climber.value;
    widths = strides.map(({ first, most }, j) => {
      const axis = start.map((_, k) => Number(k === j));
      return first > 0 ? climber.line(axis, { first: 2 * widths[j] || first, most }) : NaN;
    });
    const units = widths.map((width) => width || 0);
    if (units.filter(Boolean).length > 1) {
      const { EigenvalueDecomposition } = matrices();
      const axes = new EigenvalueDecomposition(climber.curvature(units));
      for (const [k, bend] of [...axes.realEigenvalues.entries()].reverse()) {
        if (Math.abs(bend - 1) < COUPLED) continue;
        const direction = axes.eigenvectorMatrix.getColumn(k).map((share, j) => share * units[j]);
        const most = Math.min(
          ...direction.map((d, j) => (d ? strides[j].most / Math.abs(d) : Infinity)),
        );
        climber.line(direction, { first: 2 / Math.sqrt(Math.max(0.02, bend)), most });
      }
    }
    if (climber.value < before + 2 + 4 * surface.noise) break;
  }
  return { point: climber.point, value: climber.value, widths };
}
