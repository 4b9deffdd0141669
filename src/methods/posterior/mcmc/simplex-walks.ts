// Proposals for parameters with a Dirichlet prior.
import { PompError } from "../../../base/errors";
import { formatNumber, quoted } from "../../../base/text";
import { describeSparse, freeNames, type Simplex } from "../simplex";
import type { RandomWalk } from "./proposals";

/** A walk, and the groups of shares in which the last must follow its steps. */
export interface SimplexWalk {
  readonly walk: RandomWalk;
  readonly groups: readonly (readonly string[])[];
}

/** A walk may name all the shares of a simplex, or all but one. Either way one takes no step of its own. */
export function onSimplexes(given: RandomWalk, simplexes: readonly Simplex[]): SimplexWalk {
  const free = freeNames(given.names, simplexes);
  const groups = simplexes.flatMap((simplex) => {
    const moved = simplex.names.filter((name) => free.includes(name));
    const others = simplex.names.filter((name) => !free.includes(name));
    if (moved.length === 0) return [];
    if (simplex.sparse) {
      throw new PompError(
        `a chain cannot reach the smallest shares, because ${describeSparse(simplex)}`,
        {
          hint: "Raise an alpha, or use abcRejection or abcSmc.",
        },
      );
    }
    if (others.length === 1) return [[...moved, ...others]];
    throw new PompError(`the proposal moves ${quoted(moved)}, but not ${quoted(others)}`, {
      hint: "These have a Dirichlet prior, and add up to 1. Give a step to all of them, or to none.",
    });
  });
  if (free.length === given.names.length) return { walk: given, groups };
  const kept = free.map((name) => given.names.indexOf(name));
  const covariance = kept.map((i) => kept.map((j) => given.covariance[i][j]));
  // A guide to all the shares was made under another prior.
  return { walk: { ...given, names: free, covariance, guide: undefined }, groups };
}

/** Far more than rounding, and less than the slack in the density of a Dirichlet. */
const DRIFT = 1e-12;

/** Refuses a user's move that changes the sum of some shares, since the prior would rule out every one. */
export function checkSumsKept(
  from: Float64Array,
  to: Float64Array,
  groups: readonly (readonly number[])[],
  names: readonly string[],
): void {
  for (const places of groups) {
    const [before, after] = [from, to].map((x) => places.reduce((sum, j) => sum + x[j], 0));
    if (Math.abs(after - before) <= DRIFT || Math.abs(after - 1) <= DRIFT) continue;
    const shares = quoted(places.toSorted((a, b) => a - b).map((j) => names[j]));
    throw new PompError(
      `the proposal makes ${shares} add up to ${formatNumber(after, 12)}, but their Dirichlet prior needs 1`,
      {
        hint: "Take from one share what you add to another, or use mvnDiagRw, which keeps the sum.",
      },
    );
  }
}
