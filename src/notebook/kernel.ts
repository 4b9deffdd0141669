import type { Publisher } from "zeromq";

/** What a notebook shows for one output: the same content under several MIME types. */
export type Bundle = Record<string, unknown>;

/** The tslab kernel that this code runs in. */
export interface Kernel {
  /** False where the kernel still stalls after about 500 messages in a row. */
  readonly unlimited: boolean;
  /** Adds an output to the running cell, or with `update` replaces the one that has this `id`. */
  display(bundle: Bundle, id?: string, update?: boolean): void;
}

interface JupyterModule {
  lastWriteDisplayData: (content: object, update: boolean) => void;
}

interface RawDisplay {
  raw(type: string, content: unknown): void;
}

interface CellGlobals {
  require(name: "tslab"): { newDisplay(): RawDisplay };
}

let kernel: Kernel | undefined;

/** The running kernel, or undefined in a script or a worker thread. */
export function currentKernel(): Kernel | undefined {
  const globals = (globalThis as { __tslab__?: CellGlobals }).__tslab__;
  if (!globals) return undefined;
  return (kernel ??= connect(globals));
}

/** A value that changes with each cell: tslab gives every cell a new `stderr.write`. */
export function currentCell(): unknown {
  return process.stderr.write;
}

function connect(globals: CellGlobals): Kernel {
  const unlimited = liftMessageLimit();
  // Our own require("tslab") may be another copy than the one that is running.
  const jupyter = loadedExports<JupyterModule>(/tslab[\\/]dist[\\/]jupyter\.js$/).find(
    (candidate) => typeof candidate.lastWriteDisplayData === "function",
  );
  if (!jupyter) return { unlimited, display: singleTypeDisplay(globals) };
  return {
    unlimited,
    display(data, id, update = false) {
      const transient = id === undefined ? {} : { display_id: id };
      jupyter.lastWriteDisplayData({ data, metadata: {}, transient }, update);
    },
  };
}

/** tslab's public API sends one MIME type, so it gets the one that every front end can show. */
function singleTypeDisplay(globals: CellGlobals): Kernel["display"] {
  let updated: RawDisplay | undefined;
  return (bundle, id, update) => {
    const display = update && updated ? updated : globals.require("tslab").newDisplay();
    if (id !== undefined) updated = display;
    const type = ["image/svg+xml", "text/html"].find((name) => name in bundle) ?? "text/plain";
    display.raw(type, bundle[type]);
  };
}

/**
 * zeromq defers every 513th send to the event loop and refuses all others until then, which loses
 * a busy cell's output and its end. A socket with `sendTimeout` 0 never defers. tslab does not
 * expose its socket, so it is caught at its next send. Returns whether there was a socket to catch.
 */
export function liftMessageLimit(): boolean {
  const copies = loadedExports<{ Publisher?: typeof Publisher }>(/zeromq[\\/]lib[\\/]index\.js$/);
  return (
    copies.filter(({ Publisher }) => Publisher && catchNextSend(Publisher.prototype)).length > 0
  );
}

function catchNextSend(prototype: Publisher): boolean {
  const { send } = prototype;
  return Reflect.defineProperty(prototype, "send", {
    configurable: true,
    value(this: Publisher, ...message: Parameters<typeof send>) {
      this.sendTimeout = 0;
      // A publisher drops what a slow reader has not taken, unless its queue is unbounded.
      this.sendHighWaterMark = 0;
      Reflect.defineProperty(prototype, "send", { value: send });
      return send.apply(this, message);
    },
  });
}

function loadedExports<M>(path: RegExp): M[] {
  return Object.entries(require.cache).flatMap(([file, loaded]) =>
    loaded && path.test(file) ? [loaded.exports as M] : [],
  );
}
