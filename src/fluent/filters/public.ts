import "./bsmc2-result";
import "./mif2-result";
import "./pfilter-result";
import "./pmcmc-result";

export { ivp, rwSd } from "../../methods/filters/mif2-rw-sd";

export type { Bsmc2Result } from "./bsmc2-result";
export type { Mif2Result } from "./mif2-result";
export type { PfilterResult } from "./pfilter-result";
export type { PmcmcResult } from "./pmcmc-result";
