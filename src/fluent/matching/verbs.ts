import type { Outcome } from "../../methods/run";
import { KeepingVerbs } from "../keeping/verbs";

/** Spectra, and fitting by matching summaries. */
export abstract class MatchingVerbs<Known, O extends Outcome> extends KeepingVerbs<Known, O> {}
