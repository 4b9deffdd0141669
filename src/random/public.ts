export { dist } from "./dist";
export type { Distribution } from "./distribution";
export type { Seed } from "./keys";
export { createRng, type Rng } from "./rng";
export { systematicResample } from "./systematic-resample";
