import { PompError } from "../../../base/errors";
import { lazyModule } from "../../../base/lazy";

/** A loaded shared library. It is unloaded once nothing refers to it. */
export interface LibraryHandle {
  func(name: string, result: string, parameters: string[]): (...args: unknown[]) => number;
  symbol(name: string): unknown;
}

/** What we use of the package, which is optional, and so must not be needed for compiling. */
interface Koffi {
  load(path: string, options: { global: boolean }): LibraryHandle;
  address(value: unknown): bigint;
}

const load = lazyModule<Koffi>("koffi");

export function koffi(): Koffi {
  try {
    return load();
  } catch (cause) {
    throw new PompError('C snippets and backend: "native" need the package koffi', {
      details: [(cause as Error).message.split("\n")[0]],
      hint: "Install it with npm install koffi.",
      cause,
    });
  }
}
