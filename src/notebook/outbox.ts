import { formatCount } from "../base/text";
import { MessageBudget } from "./message-budget";
import { merged, VEGA_LITE } from "./bundles";
import { currentCell, currentKernel, type Bundle, type Kernel } from "./kernel";

export type Stream = "stdout" | "stderr";

/**
 * Everything that pomp-ts sends from one cell. What the budget holds back is merged, and goes out
 * with the next paced message or when the cell's code returns.
 */
export class Outbox {
  readonly #kernel: Kernel;
  readonly #budget: MessageBudget;
  /** Lines and displays share a queue, so that a label stays with its chart. */
  readonly #held: (string | Bundle)[] = [];
  readonly #warnings = new Map<string, number>();
  readonly #barId = `pomp-ts-${process.pid}-${process.hrtime.bigint()}`;
  #bar: "absent" | "shown" | "cleared" = "absent";
  #flushQueued = false;
  #barIsAwaited = false;

  constructor(kernel: Kernel) {
    this.#kernel = kernel;
    this.#budget = new MessageBudget(kernel.unlimited);
  }

  print(stream: Stream, line: string): void {
    if (stream === "stdout") this.#held.push(line);
    else this.#warnings.set(line, (this.#warnings.get(line) ?? 0) + 1);
    this.#release();
  }

  display(bundle: Bundle): void {
    if (this.#kernel.unlimited && VEGA_LITE in bundle) {
      // Drawing is slow enough to pace itself, and merging would cost a chart its tooltips.
      this.#sendHeld();
      return this.#kernel.display(bundle);
    }
    this.#held.push(bundle);
    this.#release();
  }

  /**
   * Draws the cell's one progress bar, if the budget allows it now. The bar of an `awaited` call
   * outlives each turn of the event loop.
   */
  drawBar(now: number, awaited: boolean, draw: () => Bundle): void {
    this.#barIsAwaited = awaited;
    if (!this.#budget.takePaced(now, this.#heldMessages() + 1)) return;
    this.#sendHeld();
    this.#queueFlush();
    this.#kernel.display(draw(), this.#barId, this.#bar !== "absent");
    this.#bar = "shown";
  }

  /** Clears the bar early, if that is free; otherwise the end of the cell does. */
  retireBar(): void {
    this.#barIsAwaited = false;
    if (this.#bar === "shown" && this.#budget.takeFree()) this.#clearBar();
    this.#queueFlush();
  }

  #release(): void {
    this.#queueFlush();
    const budget = this.#budget;
    if (budget.takeFree() || budget.takePaced(performance.now(), this.#heldMessages())) {
      this.#sendHeld();
    }
  }

  /** A microtask runs when the cell's code returns, throws or is interrupted, before its reply. */
  #queueFlush(): void {
    if (this.#flushQueued) return;
    queueMicrotask(() => {
      this.#flushQueued = false;
      this.#sendHeld();
      if (this.#bar === "shown" && !this.#barIsAwaited) this.#clearBar();
    });
    this.#flushQueued = true;
  }

  #clearBar(): void {
    this.#kernel.display({ "text/plain": "" }, this.#barId, true);
    this.#bar = "cleared";
  }

  #heldMessages(): number {
    return Math.sign(this.#held.length) + Math.sign(this.#warnings.size);
  }

  #sendHeld(): void {
    if (this.#warnings.size > 0) {
      const lines = Array.from(this.#warnings, ([line, times]) =>
        times > 1 ? `${line} (${formatCount(times)} times)\n` : `${line}\n`,
      );
      this.#warnings.clear();
      process.stderr.write(lines.join(""));
    }
    const held = this.#held.splice(0);
    if (held.some((entry) => typeof entry !== "string")) {
      const asBundle = (entry: string | Bundle): Bundle =>
        typeof entry === "string" ? { "text/plain": entry } : entry;
      this.#kernel.display(merged(held.map(asBundle)));
    } else if (held.length > 0) {
      process.stdout.write(`${held.join("\n")}\n`);
    }
  }
}

let latest: { cell: unknown; outbox: Outbox } | undefined;

/** The running cell's outbox, or undefined outside a kernel. */
export function currentOutbox(): Outbox | undefined {
  const kernel = currentKernel();
  if (!kernel) return undefined;
  const cell = currentCell();
  if (!latest || latest.cell !== cell) latest = { cell, outbox: new Outbox(kernel) };
  return latest.outbox;
}
