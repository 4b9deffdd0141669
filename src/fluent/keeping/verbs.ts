import type { Outcome } from "../../methods/driver/method";
import { WorkhorseVerbs } from "../workhorses/verbs";
import { saveValue } from "./save";

/** Saving to a file. */
export abstract class KeepingVerbs<Known, O extends Outcome> extends WorkhorseVerbs<Known, O> {
  /**
   * Writes this model or result to a file, from which `load` brings it back bit for bit. An older
   * file at `path` is replaced, or left whole if the write fails.
   *
   * @example
   * flu.simulate({ nsim: 10, seed: 1 }).save("simulations.pomp");
   */
  save(path: string): void {
    saveValue(path, this);
  }
}
