import "./profile-result";

export {
  profileDesign,
  runifDesign,
  sliceDesign,
  sobolDesign,
} from "../../methods/searches/designs";
export { mcap } from "./mcap";

export type { McapResult } from "./mcap";
export type { ProfileResult } from "./profile-result";
export type { Sweep } from "./sweep";
