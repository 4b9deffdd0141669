import type { Horses } from "./assemble";
import type { Context, BlockLoop, Site } from "./site";

/** The components that one set of workhorses needs. */
export interface SiteSet extends Context {
  readonly sites: readonly Site[];
}

/** What a backend makes of a set of sites. It may take on any of the sites, and leaves the rest. */
export interface Offer {
  /**
   * The sites that it runs. A site whose workhorse is in `horses` needs no loop; one that is
   * not a function must be taken.
   */
  readonly taken: ReadonlyMap<Site, Taken>;
  /**
   * Whole workhorses, used in place of those that would be assembled from loops. `parts` holds
   * all those that have loops or defaults, so that `simulate` can call another backend's `rinit`.
   */
  readonly horses?: (parts: Horses) => Partial<Horses>;
  /** Lines for `Workhorses.notes`. */
  readonly notes?: readonly string[];
  /** The code that `spy()` shows. */
  readonly source?: string;
}

/** Where compiled C snippets are: the library `name` in `dir`, built from the C text `src`. */
export interface Library {
  readonly name: string;
  readonly dir: string;
  readonly src: string;
}

export interface Taken {
  readonly loop?: BlockLoop;
  /** How the site runs, for `spy()`: `compiled C snippet`. */
  readonly how: string;
}
