import type { Outcome } from "../../methods/run";
import { SearchVerbs } from "../search/verbs";

/** Likelihood-free samplers beyond the ABC chain. */
export abstract class SamplerVerbs<Known, O extends Outcome> extends SearchVerbs<Known, O> {}
