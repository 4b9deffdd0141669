import type { InspectOptions } from "node:util";
import { warmRenderer } from "../charts/rendering/render";
import type { View } from "../charts/view";
import { merged, viewBundles, type Presentation } from "./bundles";
import type { Bundle } from "./kernel";
import { currentOutbox } from "./outbox";
import { viewText } from "./view-format";

const VIEW = Symbol.for("pomp-ts.view");
const NODE_INSPECT = Symbol.for("nodejs.util.inspect.custom");
const DENO_DISPLAY = Symbol.for("Jupyter.display");

/** An object that draws itself as a notebook cell's last value, and prints as short text elsewhere. */
export abstract class Displayable {
  protected abstract view(): View;

  /** A short description in plain text. */
  toString(): string {
    return viewText(this.view());
  }

  static {
    addHooks(this.prototype, (self) => self.view());
  }
}

/** Makes a plain object display as `view`, without changing its keys, its JSON or what it equals. */
export function presented<T extends object>(object: T, view: () => View): T {
  addHooks(object, view);
  const toString = (): string => viewText(view());
  return Object.defineProperty(object, "toString", hidden(toString));
}

/** The view of a `Displayable` or a `presented` object; undefined for any other value. */
export function viewOf(value: unknown): Presentation | undefined {
  return (value as { [VIEW]?: () => Presentation } | null | undefined)?.[VIEW]?.();
}

function hidden(value: unknown): PropertyDescriptor {
  return { value, configurable: true, writable: true };
}

function addHooks<T extends object>(target: T, view: (self: T) => View): void {
  Object.defineProperties(target, {
    [VIEW]: hidden(function (this: T): View {
      return view(this);
    }),
    [NODE_INSPECT]: hidden(function (this: T, depth: number | null, options?: InspectOptions) {
      if (currentOutbox()) warmRenderer();
      return inspectView(view(this), depth === options?.depth);
    }),
    [DENO_DISPLAY]: hidden(function (this: T): Bundle {
      warmRenderer();
      return merged(viewBundles(view(this)));
    }),
  });
}

/** tslab has no display hook: it passes a cell's last value to `console.log`, which calls this. */
function inspectView(view: View, topLevel: boolean): string {
  if (!topLevel) return `[${view.title}]`;
  const outbox = currentOutbox();
  // `util.inspect(x)` and `util.format` are asked for a string, and must give one.
  if (!outbox || !new Error().stack?.includes("console.log (node:")) return viewText(view);
  for (const bundle of viewBundles(view)) outbox.display(bundle);
  skipBlankLine();
  return "";
}

/** Drops the empty line that `console.log` is about to print. Each cell gets a fresh `write`. */
function skipBlankLine(): void {
  const { stdout } = process;
  const { write } = stdout;
  stdout.write = (...args: unknown[]): boolean => {
    stdout.write = write;
    return args[0] === "\n" || Reflect.apply(write, stdout, args);
  };
}
