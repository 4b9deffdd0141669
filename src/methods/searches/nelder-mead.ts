import { checkNumber, checkOptions } from "../../base/check";
import { counted } from "../../base/text";
import {
  Search,
  SEARCH_CONTROLS,
  type Optimum,
  type Reporter,
  type Scored,
  type SearchControl,
  type Steps,
} from "./optimiser";

/** The controls of `nelderMead`. */
export interface NelderMeadControl extends SearchControl {
  /** The search ends when a restart gains less than this share of the value. The default is 1e-8. */
  reltol?: number;
}

/** A fresh simplex's edges, as a share of each parameter's size or of its `parscale`. */
const FIRST_STEP = 0.1;

/** A restart looks this many `parscale`s away, to see past the pits of a rough `fn`. */
const RESTART_STEP = 0.5;

/** Below this relative size, a simplex's shape is mostly rounding. */
const SMALLEST = 1e-12;

/** A start this many times smaller than its `parscale` sets the precision instead. */
const TINY_START = 100;
/** No optimum lies out here, and a few more expansions would overflow. */
const RUNAWAY = 1e300;

/**
 * The simplex method of Nelder and Mead (1965), with Gao and Han's (2012) coefficients. A simplex
 * can flatten and stop away from any minimum (McKinnon 1998), so the search starts afresh from
 * each stopping point until that gains nothing.
 */
export function* nelderMeadSteps(
  par: unknown,
  control: NelderMeadControl,
  reporter: Reporter,
): Steps<Optimum> {
  checkOptions(control, [...SEARCH_CONTROLS, "reltol"]);
  const search = new Search(par, control, reporter);
  const reltol = checkNumber("reltol", control.reltol ?? 1e-8, 0, 1);

  let best = yield* search.score(search.start);
  for (let round = 0; ; round++) {
    const found = yield* descend(search, best, round, reltol);
    if (found === null) break;
    if (round > 0 && agree(found.cost, best.cost, reltol)) {
      return search.finish("nelderMead", found.cost < Infinity ? 0 : 1);
    }
    best = found;
  }
  search.warnings.push(
    search.spent
      ? `The search had not converged after ${counted(search.maxit, "call")}. Raise maxit, or start again from the result.`
      : "A parameter grew without limit, so fn seems to have no optimum.",
  );
  return search.finish("nelderMead", 1);
}

function agree(low: number, high: number, reltol: number): boolean {
  return low === high || (high < Infinity && high - low <= reltol * (Math.abs(low) + reltol));
}

/** Runs one simplex from `start` until it stops; null if the search must end before that. */
function* descend(
  search: Search,
  start: Scored,
  round: number,
  reltol: number,
): Steps<Scored | null> {
  // A parameter that starts far below its parscale may belong there, and must not be left with no digits.
  const sizeOf = (x: number, i: number): number =>
    Math.max(
      Math.abs(x),
      Math.min(search.parscale[i], TINY_START * Math.abs(search.start[i]) || Infinity),
    );
  const [sign, reach] = [round % 2 === 0 ? 1 : -1, round === 0 ? FIRST_STEP : RESTART_STEP];
  const simplex = [start];
  for (const [i, x] of start.params.entries()) {
    if (search.lower[i] === search.upper[i]) continue;
    if (search.spent) return null;
    // Stay inside the box, or the simplex would lie flat against its wall.
    const edge = Math.max(FIRST_STEP * Math.abs(x), reach * search.parscale[i]);
    const step = Math.min(edge, (search.upper[i] - search.lower[i]) / 2);
    const ahead = x + sign * step;
    const inside = ahead >= search.lower[i] && ahead <= search.upper[i];
    simplex.push(yield* search.score(start.params.with(i, inside ? ahead : x - sign * step)));
  }

  for (;;) {
    simplex.sort((a, b) => (a.cost === b.cost ? 0 : a.cost - b.cost));
    const best = simplex[0];
    const within = (share: number): boolean =>
      simplex.every(({ params }) =>
        params.every((x, i) => Math.abs(x - best.params[i]) <= share * sizeOf(best.params[i], i)),
      );
    // Equal values alone prove nothing: the corners may stand on either side of a valley.
    const level = agree(best.cost, simplex[simplex.length - 1].cost, reltol);
    // A far smaller simplex has stopped even if its values differ, as they do across a jump in `fn`.
    if (within(Math.max(reltol ** (level ? 0.5 : 1.5), SMALLEST))) return best;
    if (search.spent || best.params.some((x) => Math.abs(x) > RUNAWAY)) return null;
    search.checkRoomFor(search.trials.length);
    yield* improve(search, simplex);
  }
}

/** Replaces the worst corner of a sorted simplex, or else shrinks it towards the best. */
function* improve(search: Search, simplex: Scored[]): Steps<void> {
  const last = simplex.length - 1;
  const [best, worst] = [simplex[0], simplex[last]];
  const dimension = Math.max(last, 2);
  const others = simplex.slice(0, last);
  const centroid = best.params.map((_, i) =>
    others.reduce((sum, { params }) => sum + params[i] / last, 0),
  );
  // With no calls left, a point counts as no better than the worst.
  function* towards(from: readonly number[], to: Scored, share: number): Steps<Scored> {
    if (search.spent) return worst;
    return yield* search.score(from.map((x, i) => x + share * (to.params[i] - x)));
  }

  const reflected = yield* towards(centroid, worst, -1);
  if (reflected.cost < best.cost) {
    const expanded = yield* towards(centroid, worst, -(1 + 2 / dimension));
    simplex[last] = expanded.cost < reflected.cost ? expanded : reflected;
  } else if (reflected.cost < simplex[last - 1].cost) {
    simplex[last] = reflected;
  } else {
    const outer = reflected.cost < worst.cost ? reflected : worst;
    const contracted = yield* towards(centroid, outer, 0.75 - 0.5 / dimension);
    if (contracted.cost < outer.cost) simplex[last] = contracted;
    else {
      for (let k = 1; k <= last; k++) {
        simplex[k] = yield* towards(best.params, simplex[k], 1 - 1 / dimension);
      }
    }
  }
}
