import "./nlf-fit";
import "./trajectories";
import "./trajectory-result";

export type { Trajectories } from "./trajectories";
export type { TrajectoryResult } from "./trajectory-result";
