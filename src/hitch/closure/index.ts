export type { Bindings } from "./capture";
export { registerCodec, type Codec } from "./codecs";
export { inertError, isInert } from "./inert";
export { knownAs, registerLibrary } from "./library";
export { fingerprint, pack } from "./pack";
export { NotPortable, type Packed } from "./packed";
export { parseFunction, type ParsedFunction } from "./parse";
export { closureOf, snapshot, type Closure } from "./snapshot";
export { unpack } from "./unpack";
