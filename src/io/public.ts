export { type CsvOptions, readCsv } from "./csv/read";
export { type CumulativeOptions, fromCumulative } from "./reshape/cumulative";
export { fromLineList, type LineListOptions } from "./reshape/line-list";
export { fromWide, type WideOptions } from "./reshape/wide";
