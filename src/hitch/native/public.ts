export { Csnippet } from "./snippet";
