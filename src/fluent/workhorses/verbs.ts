import type { Outcome } from "../../methods/run";
import { AbcVerbs } from "../abc/verbs";

/** The model's components, called one at a time. */
export abstract class WorkhorseVerbs<Known, O extends Outcome> extends AbcVerbs<Known, O> {}
