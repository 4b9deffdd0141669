import type { Outcome } from "../../methods/run";
import { FilterVerbs } from "../filters/verbs";

/** Kalman filters. */
export abstract class KalmanVerbs<Known, O extends Outcome> extends FilterVerbs<Known, O> {}
