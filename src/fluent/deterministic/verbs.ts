import type { Outcome } from "../../methods/run";
import { KalmanVerbs } from "../kalman/verbs";

/** The deterministic skeleton, and nonlinear forecasting. */
export abstract class DeterministicVerbs<Known, O extends Outcome> extends KalmanVerbs<Known, O> {}
