export type { Chart } from "./chart";
