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
      cost: Math.abs(bow) / 20 + (ny > 0 ? 0.5 : 0),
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

/** Routes the short links first, and gives each the course that runs into least. */
export function routeLinks(boxes: readonly Box[], links: readonly Link[]): Route[] {
  const routes = new Array<Route & { course: Course }>(links.length);
  const [drawn, labels] = [[] as Point[], [] as Box[]];
  const cellOf = (x: number, y: number): string => `${Math.round(x / 6)} ${Math.round(y / 6)}`;
  const taken = new Set<string>();
  const lengthOf = ({ from, to }: Link): number => {
    // An arrow from or to the outside keeps its usual direction, and longer ones go round it.
    if (from === undefined || to === undefined || from === to) return 1000;
    const [a, b] = [boxes[from], boxes[to]];
    const length = Math.hypot(a.x - b.x, a.y - b.y) + (to < from ? 1 : 0);
    const isBlocked = between(a, b)[0].points.some((p) => boxes.some((it) => contains(it, p)));
    return isBlocked ? 1000 + length : length;
  };
  const lengths = links.map(lengthOf);
  for (const l of [...links.keys()].sort((a, b) => lengths[a] - lengths[b])) {
    const link = links[l];
    const [from, to] = [link.from, link.to].map((n) => (n === undefined ? undefined : boxes[n]));
    const courses =
      from && to
        ? from === to
          ? loops(from)
          : between(from, to)
        : outside((from ?? to) as Box, !from, link.width);
    const options = courses.flatMap((course) => {
      const { points } = course;
      const count = (isHit: (point: Point) => boolean): number => points.filter(isHit).length;
      const cost =
        course.cost +
        40 * count((p) => boxes.some((box) => box !== from && box !== to && contains(box, p, 8))) +
        6 * count((p) => labels.some((label) => contains(label, p, 2))) +
        3 * count(([x, y]) => taken.has(cellOf(x, y)));
      return labelPlaces(course, link).map((label, choice) => {
        const covered = [...boxes, ...labels].filter((other) => overlaps(other, label)).length;
        const isCrossed = [points, drawn].some((all) => all.some((p) => contains(label, p, 2)));
        return {
          course,
          points,
          label,
          cost: cost + 0.3 * choice + 60 * covered + (isCrossed ? 25 : 0),
        };
      });
    });
    const best = options.reduce((a, b) => (b.cost < a.cost ? b : a));
    routes[l] = best;
    labels.push(best.label);
    for (const [x, y] of best.points) {
      drawn.push([x, y]);
      for (const [dx, dy] of [
        [0, 0],
        [4, 0],
        [-4, 0],
        [0, 4],
        [0, -4],
      ])
        taken.add(cellOf(x + dx, y + dy));
    }
  }
  // A later arrow may have crossed an earlier label, which then moves along its own arrow if it can.
  routes.forEach((route, l) => {
    const others = [...boxes, ...routes.flatMap((it) => (it === route ? [] : it.label))];
    const isClear = (label: Box): boolean =>
      !others.some((other) => overlaps(other, label)) && !drawn.some((p) => contains(label, p, 2));
    const label = [route.label, ...labelPlaces(route.course, links[l])].find(isClear);
    if (label) routes[l] = { ...route, label };
  });
  return routes;
}
