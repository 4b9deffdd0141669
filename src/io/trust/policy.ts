import type { Definition } from "../../model/types";
import type { WellKnown } from "../../values/well-known";

/** Which code in a packed value may come to life. The rest becomes stubs. */
export interface Trust {
  source(source: string): boolean;
  /** Our own exports and built-ins, by path. */
  known(known: WellKnown): boolean;
  /** C code (in the role `Csnippet`), and the text of a build option (in the role of its name). */
  text(text: string, role: string): boolean;
  /** The live function to use for one that could not be saved. */
  replacement(source: string): unknown;
  /** The definition to use in place of a model's saved one. */
  readonly definition?: (saved: Definition) => Definition;
}

export const TRUST_ALL: Trust = {
  source: () => true,
  known: () => true,
  text: () => true,
  replacement: () => undefined,
};

export const TRUST_NONE: Trust = {
  source: () => false,
  known: ({ type, path }) => type === "builtin" && /^Math\.(?!random$)/.test(path),
  text: () => false,
  replacement: () => undefined,
};
