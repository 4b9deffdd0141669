export { bsplineBasis, periodicBsplineBasis } from "./bsplines";
export { logmeanexp } from "./logmeanexp";
export { expit, invLogBarycentric, logBarycentric, logit } from "./transforms";
export { wquant } from "./wquant";
