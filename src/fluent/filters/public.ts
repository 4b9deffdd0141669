import "./mif2-result";
import "./pfilter-result";

export { ivp, rwSd } from "../../methods/mif2/rw-sd";

export type { Mif2Result } from "./mif2-result";
export type { PfilterResult } from "./pfilter-result";
