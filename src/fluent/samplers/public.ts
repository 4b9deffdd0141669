import "./rejection-result";
import "./smc-result";

export type { AbcRejectionResult } from "./rejection-result";
export type { AbcSmcResult } from "./smc-result";
