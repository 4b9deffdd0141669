// A result's class registers itself when its file loads. Users get the types, not the constructors.
import "./abc/abc-result";
import "./simulation/probe-result";
import "./simulation/simulations";

export { pomp } from "./pomp";
export { covariateTable } from "./covariate-table";
export { concat } from "./posterior/concat";
export { mvnDiagRw, mvnRw, mvnRwAdaptive } from "../methods/posterior/mcmc/proposals";
export { parmat } from "../model/params";
export { discreteTime, euler, gillespie, map, onestep, vectorfield } from "../model/plugins";

export type { Pomp } from "./pomp";
export type { CovariateTable } from "./covariate-table";
export type { AbcResult } from "./abc/abc-result";
export type { ProbeResult } from "./simulation/probe-result";
export type { Simulations } from "./simulation/simulations";
export type { Proposal } from "../methods/posterior/mcmc/proposals";
export type { Inputs, Params } from "../model/types";

export * from "./workhorses/public";
export * from "./keeping/public";
export * from "./matching/public";
export * from "./filters/public";
export * from "./kalman/public";
export * from "./deterministic/public";
export * from "./search/public";
export * from "./samplers/public";
export * from "./cluster/public";
export * from "./examples/public";
