import type { Outcome } from "../../methods/run";
import { MatchingVerbs } from "../matching/verbs";

/** Particle filters, and the methods that are built on them. */
export abstract class FilterVerbs<Known, O extends Outcome> extends MatchingVerbs<Known, O> {}
