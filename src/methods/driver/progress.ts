/** Where a method reports how far it has come. Calls are cheap, and may come at any rate. */
export interface Progress {
  /** `fraction` runs from 0 to 1. `status` is a few words, such as the acceptance rate. */
  update(fraction: number, status?: string): void;
}
