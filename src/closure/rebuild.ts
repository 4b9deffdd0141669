import { noteCopy, type Bindings } from "./capture";

/** A function that exists before its outer values do, since they may include the function. */
export interface Rebuilt {
  readonly fn: object;
  bind(bindings: Bindings): void;
}

type Scaffold = () => Generator<object, void, Bindings>;

/** Evaluates `source` with the outer variables `names`. */
export function rebuild(source: string, name: string, names: readonly string[]): Rebuilt {
  // The generator pauses between making the function and initialising its constants, which the
  // engine can then fold as it does those of the original.
  const body = `const { ${names.join(", ")} } = yield (${source});`;
  const scaffold = new Function(`"use strict"; return function* () { ${body} };`)() as Scaffold;
  const steps = scaffold();
  const fn = Object.defineProperty(steps.next().value as object, "name", { value: name });
  return {
    fn,
    bind(bindings) {
      steps.next(bindings);
      noteCopy(fn, { source, bindings });
    },
  };
}
