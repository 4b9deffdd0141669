export { bake, type BakeOptions } from "./bake";
export { load, type LoadOptions } from "./load";
