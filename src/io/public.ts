export { type CsvOptions, readCsv } from "./csv/read";
