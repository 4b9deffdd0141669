import "./bsl-result";
import "./calibration-result";
import "./comparison-result";
import "./learnt-result";
import "./rejection-result";
import "./smc-result";

export { compareModels } from "./compare-models";
export { probeLinear } from "./probe-linear";

export type { BslResult } from "./bsl-result";
export type { CalibrationResult } from "./calibration-result";
export type { ModelComparison } from "./comparison-result";
export type { LearntProbes } from "./learnt-result";
export type { AbcRejectionResult } from "./rejection-result";
export type { AbcSmcResult } from "./smc-result";
