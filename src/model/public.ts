export type { Time } from "./calendar";
export type { CovariateOptions } from "./covariates";
export { datasets } from "./datasets";
export type { Data, DataOptions } from "./data/read";
