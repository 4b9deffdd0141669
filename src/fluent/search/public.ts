export { profileDesign, runifDesign, sliceDesign, sobolDesign } from "../../methods/search/designs";
export { mcap } from "./mcap";

export type { McapResult } from "./mcap";
export type { Sweep } from "./sweep";
