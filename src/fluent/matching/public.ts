import "./match-result";
import "./spect-result";

export { nelderMead, sannbox } from "./optimisers";

export type { MatchResult } from "./match-result";
export type { OptimumResult } from "./optimum-result";
export type { ObjectiveFunction } from "./objective-function";
export type { SpectResult } from "./spect-result";
