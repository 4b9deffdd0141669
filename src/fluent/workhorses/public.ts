export { hitch } from "./hitch";
