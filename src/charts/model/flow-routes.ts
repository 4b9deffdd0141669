// Finds a course for each arrow of a flow diagram, and a place for its label, clear of the others.
import type { Box, Link, Point } from "./flow-layout";

export interface Route {
  readonly points: readonly Point[];
  readonly label: Box;
}

/** A course, the places along it at which a label may stand, and how much it is disliked. */
interface Course {
  readonly points: readonly Point[];
  readonly stops: readonly number[];
  readonly cost: number;
}

const SAMPLES = 96;
const CLEARANCE = 5;
const SQUARE = 24;

function contains({ x, y, width, height }: Box, [px, py]: Point, margin = 0): boolean {
  return Math.abs(px - x) < width / 2 + margin && Math.abs(py - y) < height / 2 + margin;
}

function overlaps(a: Box, b: Box): boolean {
  return contains({ ...a, width: a.width + b.width, height: a.height + b.height }, [b.x, b.y], 3);
}

/** Points along a cubic Bézier curve, without those inside the boxes at its ends. */
function curve(controls: readonly Point[], ends: readonly Box[]): Point[] {
  const points = Array.from({ length: SAMPLES + 1 }, (_, k): Point => {
    const [t, u] = [k / SAMPLES, 1 - k / SAMPLES];
    const weights = [u ** 3, 3 * u * u * t, 3 * u * t * t, t ** 3];
    const along = (d: number): number => weights.reduce((sum, w, c) => sum + w * controls[c][d], 0);
    return [along(0), along(1)];
  });
  return points.filter((point) => !ends.some((box) => contains(box, point, CLEARANCE)));
}

/** Straight, or bowed to either side by more and more. */
function between(from: Box, to: Box): Course[] {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const length = Math.hypot(dx, dy);
  return [0, 34, -34, 60, -60, 85, -85, 125, -125, 170, -170, 230, -230].map((bow) => {
    const [nx, ny] = [(dy / length) * bow, (-dx / length) * bow];
    const share = Math.abs(bow) > 70 ? 0.12 : 1 / 3;
    const at = (t: number): Point => [from.x + t * dx + nx, from.y + t * dy + ny];
    const points = curve([[from.x, from.y], at(share), at(1 - share), [to.x, to.y]], [from, to]);
    return {
      points,
      stops: [0.5, 0.35, 0.65, 0.2, 0.8],
      cost: Math.abs(bow) / 20 + (bow / 45) ** 2 + (ny > 0 ? 0.5 : 0),
    };
  });
}

/** Directions on the page, in degrees clockwise from the right, in order of preference. */
const ARRIVALS = [180, 270, 235, 305, 135, 90, 45, 0];
const DEPARTURES = [90, 55, 125, 270, 305, 235, 0, 180];

function away({ x, y }: Box, degrees: number, distance: number): Point {
  const angle = (degrees * Math.PI) / 180;
  return [x + distance * Math.cos(angle), y + distance * Math.sin(angle)];
}

/** A short arrow into a box from outside the model, or out of it. */
function outside(box: Box, isArrival: boolean, labelWidth: number): Course[] {
  return (isArrival ? ARRIVALS : DEPARTURES).map((degrees, choice) => {
    const isLevel = degrees % 180 === 0;
    const reach = isLevel
      ? box.width / 2 + Math.max(50, labelWidth + 22)
      : degrees % 90 === 0
        ? 64
        : 74;
    const points = curve(
      [0, 1, 2, 3].map((k) => away(box, degrees, (reach * k) / 3)),
      [box],
    );
    return {
      points: isArrival ? points.toReversed() : points,
      stops: [0.5, isArrival ? 0.1 : 0.9],
      cost: choice,
    };
  });
}

function loops(box: Box): Course[] {
  const centre: Point = [box.x, box.y];
  return [270, 90, 315, 225, 45, 135].map((degrees, choice) => {
    const controls = [centre, away(box, degrees - 38, 98), away(box, degrees + 38, 98), centre];
    return { points: curve(controls, [box]), stops: [0.5], cost: choice };
  });
}

/** The places for a label beside a course, above or to the right first. */
function labelPlaces({ points, stops }: Course, { width, height }: Link): Box[] {
  return stops.flatMap((stop) => {
    const k = Math.min(points.length - 2, Math.floor(stop * (points.length - 1)));
    const [[x, y], [nextX, nextY]] = [points[k], points[k + 1]];
    const length = Math.hypot(nextX - x, nextY - y);
    const [nx, ny] = [(nextY - y) / length, (x - nextX) / length];
    const distance = (Math.abs(nx) * width + Math.abs(ny) * height) / 2 + 6;
    const sides = ny - nx / 4 < 0 ? [1, -1] : [-1, 1];
    return sides.map((side) => ({
      x: x + side * nx * distance,
      y: y + side * ny * distance,
      width,
      height,
    }));
  });
}

/** What has been drawn so far, filed by the squares of a grid so that a clash is quickly found. */
class Drawn<T> {
  private readonly squares = new Map<number, T[]>();

  private *keysOf({ x, y, width, height }: Box): Generator<number> {
    const [left, right, top, bottom] = [
      x - width / 2,
      x + width / 2,
      y - height / 2,
      y + height / 2,
    ];
    for (let i = Math.floor(left / SQUARE); i <= right / SQUARE; i++) {
      for (let j = Math.floor(top / SQUARE); j <= bottom / SQUARE; j++) yield 1000 * j + i;
    }
  }

  add(place: Box, item: T): void {
    for (const key of this.keysOf(place))
      this.squares.set(key, [...(this.squares.get(key) ?? []), item]);
  }

  /** Whether `isHit` holds for anything in the square of a point. */
  at([x, y]: Point, isHit: (item: T) => boolean): boolean {
    const key = 1000 * Math.floor(y / SQUARE) + Math.floor(x / SQUARE);
    return this.squares.get(key)?.some(isHit) ?? false;
  }

  /** The same for all the squares that a rectangle touches. */
  within(place: Box, isHit: (item: T) => boolean): boolean {
    for (const key of this.keysOf(place)) if (this.squares.get(key)?.some(isHit)) return true;
    return false;
  }
}

function widened(box: Box, margin: number): Box {
  return { ...box, width: box.width + 2 * margin, height: box.height + 2 * margin };
}

function coursesOf(boxes: readonly Box[], link: Link): Course[] {
  const [from, to] = [link.from, link.to].map((n) => (n === undefined ? undefined : boxes[n]));
  if (from && to) return from === to ? loops(from) : between(from, to);
  return outside((from ?? to) as Box, !from, link.width);
}

/** Clear straight arrows come first, the shortest first; then those to the outside; then the rest. */
function turnOf(boxes: readonly Box[], { from, to }: Link, [straight]: readonly Course[]): number {
  if (from === undefined || to === undefined || from === to) return 1000;
  const [a, b] = [boxes[from], boxes[to]];
  const length = Math.hypot(a.x - b.x, a.y - b.y) + (to < from ? 1 : 0);
  const isBlocked = straight.points.some((point) => boxes.some((box) => contains(box, point)));
  return isBlocked ? 1000 + length : length;
}

/** Gives each link in turn the course, and the place for its label, that run into least. */
export function routeLinks(boxes: readonly Box[], links: readonly Link[]): Route[] {
  const [solids, labels, lines] = [new Drawn<Box>(), new Drawn<Box>(), new Drawn<Point>()];
  for (const box of boxes) solids.add(widened(box, 8), box);
  const isCovered = (label: Box, own?: Box): boolean =>
    [solids, labels].some((all) => all.within(label, (it) => it !== own && overlaps(it, label)));
  const isCrossed = (label: Box): boolean => lines.within(label, (p) => contains(label, p, 2));

  function bestOf(link: Link, courses: readonly Course[]): Route & { course: Course } {
    const ends = [link.from, link.to].map((n) => boxes[n ?? -1]);
    const costAt = (p: Point): number =>
      40 * +solids.at(p, (box) => !ends.includes(box) && contains(box, p, 8)) +
      3 * +labels.at(p, (label) => contains(label, p, 2)) +
      3 * +lines.at(p, ([x, y]) => Math.abs(x - p[0]) < 5 && Math.abs(y - p[1]) < 5);
    let best = { cost: Infinity, course: courses[0], label: boxes[0] };
    for (const course of courses) {
      const own = course.points.reduce((sum, point) => sum + costAt(point), course.cost);
      if (own >= best.cost) continue;
      labelPlaces(course, link).forEach((label, choice) => {
        const isStruck = isCrossed(label) || course.points.some((p) => contains(label, p, 2));
        const cost = own + 0.3 * choice + 60 * +isCovered(label) + 25 * +isStruck;
        if (cost < best.cost) best = { cost, course, label };
      });
    }
    return { ...best, points: best.course.points };
  }

  const courses = links.map((link) => coursesOf(boxes, link));
  const turns = links.map((link, l) => turnOf(boxes, link, courses[l]));
  const routes = new Array<Route & { course: Course }>(links.length);
  for (const l of [...links.keys()].sort((a, b) => turns[a] - turns[b])) {
    const { points, label } = (routes[l] = bestOf(links[l], courses[l]));
    labels.add(widened(label, 3), label);
    for (const [x, y] of points) lines.add({ x, y, width: 10, height: 10 }, [x, y]);
  }
  // A later arrow may have crossed an earlier label, which then moves along its own arrow if it can.
  return routes.map(({ course, points, label: first }, l) => {
    const isClear = (place: Box): boolean => !isCovered(place, first) && !isCrossed(place);
    const label = [first, ...labelPlaces(course, links[l])].find(isClear) ?? first;
    labels.add(widened(label, 3), label);
    return { points, label };
  });
}
