// Places the boxes of a flow diagram in columns, in the order in which individuals pass through them.
import { textWidth } from "../drawing/text-width";

export type Point = readonly [x: number, y: number];

/** A rectangle, by its centre. */
export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** An arrow between boxes, by their positions. An end that is left out lies outside the model. */
export interface Link {
  readonly from?: number;
  readonly to?: number;
  /** The size of its label. */
  readonly width: number;
  readonly height: number;
}

export const NAME_FONT_SIZE = 16;
const BOX_HEIGHT = 44;
const ROW_PITCH = 128;
const NARROWEST_GAP = 60;

/** Each box's column: one past the furthest box that leads to it, once the links that close a cycle are left out. */
function ranksOf(count: number, links: readonly Link[]): { ranks: number[]; parents: number[] } {
  const targets = Array.from({ length: count }, (_, n) =>
    links.flatMap(({ from, to }) => (from === n && to !== undefined ? to : [])),
  );
  const [seen, finished] = [new Set<number>(), [] as number[]];
  const visit = (n: number): void => {
    if (seen.has(n)) return;
    seen.add(n);
    targets[n].forEach(visit);
    finished.unshift(n);
  };
  targets.forEach((_, n) => visit(n));
  const [ranks, parents] = [0, -1].map((start) => new Array<number>(count).fill(start));
  for (const n of finished) {
    for (const to of targets[n]) {
      if (finished.indexOf(to) > finished.indexOf(n) && ranks[to] <= ranks[n])
        [ranks[to], parents[to]] = [ranks[n] + 1, n];
    }
  }
  return { ranks, parents };
}

/** Each box stays in the row of the one that leads to it, or takes the next that is free. */
function rowsOf(ranks: readonly number[], parents: readonly number[]): number[] {
  const rows = ranks.map(() => -1);
  for (const n of [...ranks.keys()].sort((a, b) => ranks[a] - ranks[b])) {
    let row = rows[parents[n]] ?? 0;
    while (rows.some((other, m) => other === row && ranks[m] === ranks[n])) row++;
    rows[n] = row;
  }
  return rows;
}

/** The boxes of these names. Columns that would not fit in `room` wind back underneath. */
export function placeBoxes(names: readonly string[], links: readonly Link[], room: number): Box[] {
  const { ranks, parents } = ranksOf(names.length, links);
  const rows = rowsOf(ranks, parents);
  const widths = names.map((name) => Math.max(52, textWidth(name, NAME_FONT_SIZE, true) + 22));
  const columns = Array.from({ length: Math.max(...ranks) + 1 }, (_, rank) => {
    const crossing = links.filter(({ from = -1, to = -1 }) => {
      const ends = [ranks[from], ranks[to]];
      return ends.includes(rank) && ends.includes(rank + 1);
    });
    return {
      width: Math.max(...widths.filter((_, n) => ranks[n] === rank)),
      gap: Math.max(NARROWEST_GAP, ...crossing.map(({ width }) => width + 28)),
    };
  });
  const pitches = columns
    .slice(1)
    .map(({ width }, c) => (columns[c].width + width) / 2 + columns[c].gap);
  const span = pitches.reduce((sum, pitch) => sum + pitch, 0);
  const free = room - Math.max(...widths);
  const box = (n: number, x: number, row: number): Box => {
    return { x, y: row * ROW_PITCH, width: widths[n], height: BOX_HEIGHT };
  };
  if (span <= free) {
    const stretch = Math.min(1.3, free / (span || 1));
    const before = (rank: number): number => pitches.slice(0, rank).reduce((a, b) => a + b, 0);
    return names.map((_, n) => box(n, stretch * before(ranks[n]), rows[n]));
  }
  const pitch = Math.max(...pitches);
  const across = Math.max(2, Math.floor(free / pitch) + 1);
  const bandOf = (n: number): number => Math.floor(ranks[n] / across);
  const firstRows = [0];
  for (let band = 0; band * across < columns.length; band++) {
    firstRows.push(firstRows[band] + 1 + Math.max(...rows.filter((_, n) => bandOf(n) === band)));
  }
  return names.map((_, n) => {
    const place = bandOf(n) % 2 === 0 ? ranks[n] % across : across - 1 - (ranks[n] % across);
    return box(n, place * pitch, firstRows[bandOf(n)] + rows[n]);
  });
}
