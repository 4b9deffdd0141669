import { formatCount } from "../base/text";
import { Budget } from "./budget";
import { staticHtml } from "./bundles";
import { currentCell, currentKernel, type Bundle, type Kernel } from "./kernel";

export type Stream = "stdout" | "stderr";

/**
 * Everything that pomp-ts sends from one cell. What the budget holds back is merged, and goes out
 * with the next paced message or when the cell's code returns.
 */
export class Outbox {
  readonly #kernel: Kernel;
  readonly #budget: Budget;
  readonly #lines: string[] = [];
  readonly #warnings = new Map<string, number>();
  readonly #bundles: Bundle[] = [];
  readonly #barId = `pomp-ts-${process.pid}-${process.hrtime.bigint()}`;
  #bar: "absent" | "shown" | "cleared" = "absent";
  #flushQueued = false;

  constructor(kernel: Kernel) {
    this.#kernel = kernel;
    this.#budget = new Budget(kernel.unlimited);
  }

  print(stream: Stream, line: string): void {
    if (stream === "stdout") this.#lines.push(line);
    else this.#warnings.set(line, (this.#warnings.get(line) ?? 0) + 1);
    this.#release();
  }

  display(bundle: Bundle): void {
    this.#bundles.push(bundle);
    this.#release();
  }

  /** Draws the cell's one progress bar, if the budget allows it now. */
  drawBar(now: number, draw: () => Bundle): void {
    if (!this.#budget.takePaced(now, this.#heldMessages() + 1)) return;
    this.#sendHeld();
    this.#queueFlush();
    this.#kernel.display(draw(), this.#barId, this.#bar !== "absent");
    this.#bar = "shown";
  }

  /** Clears the bar early, if that is free; otherwise the end of the cell does. */
  retireBar(): void {
    if (this.#bar === "shown" && this.#budget.takeFree()) this.#clearBar();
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
      if (this.#bar === "shown" && !this.awaited) this.#clearBar();
    });
    this.#flushQueued = true;
  }

  /** True while an asynchronous call owns the bar, which must then outlive each turn of the loop. */
  awaited = false;

  #clearBar(): void {
    this.#kernel.display({ "text/plain": "" }, this.#barId, true);
    this.#bar = "cleared";
  }

  #heldMessages(): number {
    return [this.#lines.length, this.#warnings.size, this.#bundles.length].filter(Boolean).length;
  }

  #sendHeld(): void {
    if (this.#lines.length > 0) process.stdout.write(`${this.#lines.splice(0).join("\n")}\n`);
    if (this.#warnings.size > 0) {
      const lines = Array.from(this.#warnings, ([line, times]) =>
        times > 1 ? `${line} (${formatCount(times)} times)\n` : `${line}\n`,
      );
      this.#warnings.clear();
      process.stderr.write(lines.join(""));
    }
    if (this.#bundles.length > 0) this.#kernel.display(merged(this.#bundles.splice(0)));
  }
}

/** Several outputs as one; charts among them become static. */
export function merged(bundles: readonly Bundle[]): Bundle {
  if (bundles.length === 1) return bundles[0];
  return {
    "text/html": bundles.map(staticHtml).join("\n"),
    "text/plain": bundles.map((bundle) => bundle["text/plain"]).join("\n"),
  };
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
