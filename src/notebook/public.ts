export type { Chart } from "./chart";
export { report, type Report } from "./report";
export { show } from "./show";
