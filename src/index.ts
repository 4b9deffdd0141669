import { mendLaterCells } from "./notebook/cell-names";
import { registerLibrary } from "./values/well-known";

export { PompError } from "./base/errors";
export * from "./numeric/public";
export * from "./random/public";
export * from "./model/public";
export * from "./probes/public";
export * from "./hitch/native/public";
export * from "./io/public";
export * from "./notebook/public";
export * from "./fluent/public";

// So that a user's function can name our exports, and still travel to a thread or a file.
registerLibrary(module.exports);
mendLaterCells();
