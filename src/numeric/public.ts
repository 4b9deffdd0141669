export { bsplineBasis, periodicBsplineBasis } from "./bsplines";
