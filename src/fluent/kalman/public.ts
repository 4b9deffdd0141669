import "./forecast-result";
import "./kalman-result";

export type { ForecastResult } from "./forecast-result";
export type { KalmanResult } from "./kalman-result";
