export type { Time } from "./calendar";
export type { CovariateOptions } from "./data/read-covariates";
export { datasets } from "./datasets";
export type { Data, DataOptions } from "./data/read";
