import type { Outcome } from "../../methods/run";
import { WorkhorseVerbs } from "../workhorses/verbs";

/** Saving to a file. */
export abstract class KeepingVerbs<Known, O extends Outcome> extends WorkhorseVerbs<Known, O> {}
