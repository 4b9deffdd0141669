import type { Outcome } from "../methods/driver/method";
import { SamplerVerbs } from "./samplers/verbs";

/**
 * Every accessor and verb, which a model and each result share. They come in families, one class
 * and one folder each, and each family's class extends the one before it.
 */
export abstract class Verbs<Known, O extends Outcome> extends SamplerVerbs<Known, O> {}
