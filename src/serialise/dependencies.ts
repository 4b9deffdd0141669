import { leavesOf, makeCapturer, shownPath } from "../closure/capture";
import { deepHash, type DeepHash } from "./deep-hash";

/** Hashes of what decides a function's result. */
export interface Dependencies {
  readonly source: string;
  /** By the name that the user knows, in quotes. */
  readonly values: ReadonlyMap<string, string>;
  /** Why a change might go unseen: a phrase to follow "the function". */
  readonly blindSpot?: string;
}

export function dependenciesOf(fn: object): Dependencies {
  const capture = makeCapturer();
  const { source, bindings, incomplete, obstacle } = capture(fn);
  const values = new Map<string, string>();
  let blindSpot = incomplete ? obstacle : undefined;
  for (const [path, value] of leavesOf(bindings)) {
    const name = shownPath(path);
    const found: DeepHash = deepHash(value, capture);
    // Two modules may export the same name.
    values.set(name, (values.get(name) ?? "") + found.digest);
    if (found.blindSpot) blindSpot ??= `uses ${name}, which is or uses ${found.blindSpot}`;
  }
  return { source: deepHash(source, capture).digest, values, blindSpot };
}
