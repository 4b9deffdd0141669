import type { Outcome } from "../../methods/run";
import { DeterministicVerbs } from "../deterministic/verbs";

/** Running over many sets of parameters. */
export abstract class SearchVerbs<Known, O extends Outcome> extends DeterministicVerbs<Known, O> {}
