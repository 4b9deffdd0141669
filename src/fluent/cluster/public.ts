export { cluster } from "./cluster";

export type { Cluster } from "./cluster";
