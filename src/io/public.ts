export { type CsvOptions, readCsv } from "./csv/read";
export { type ExcelOptions, readExcel } from "./excel/read";
export { type CumulativeOptions, fromCumulative } from "./reshape/cumulative";
export { fromLineList, type LineListOptions } from "./reshape/line-list";
export { fromWide, type WideOptions } from "./reshape/wide";
