// A loop is written out pass by pass, since each pass may use other names, and optimising rolls it
// up again. This file decides when the rest of one is better kept as a loop from the start.
import { EACH_PARTICLE, levelOf } from "../ir";
import type { Atom } from "../ir";
import { BINARY } from "../operations";
import type { Builder } from "./builder";
import { keepLoop } from "./kept-loop";
import { isRefusal, type Unsupported } from "./unsupported";
import { atomOf, numberOf, type Unknown } from "./values";

/** Past either of these, writing a loop out takes too long. */
const MOST_PASSES = 2000;
const MOST_WORK = 500_000;
/** Every pass that is written out is run, even once all particles have left the loop. */
const MOST_PASSES_AFTER_JUMP = 3;
/** Fewer passes than this are not worth a loop. */
const FEWEST_KEPT = 8;
/** A loop of no fixed length that cannot be kept may yet turn out to end within this much work. */
const PATIENCE = 20_000;

/** Watches one loop as it is written out. */
export class Keeper {
  private readonly start: Pick<Builder, "work" | "size" | "waiting" | "searches">;
  private refusal?: { readonly error: Unsupported; readonly work: number };
  private wasSlower = false;
  private readonly began: number;
  private growthsSeen: number;
  private hasGrown = false;

  constructor(private readonly b: Builder) {
    const { work, size, waiting, searches } = b;
    this.start = { work, size, waiting, searches };
    this.began = b.mark().time;
    this.growthsSeen = b.growths.length;
  }

  /** Lowers the rest of the loop as a loop around `pass`, if that is needed or better, and possible. */
  keeps(passes: number, isOpenEnded: boolean, pass: () => void): boolean {
    const { b, start, refusal } = this;
    if (refusal) {
      if (isOpenEnded && b.work - refusal.work > PATIENCE) throw refusal.error;
      return false;
    }
    // An older array that has grown may be meant to grow further, which it could not in a kept loop.
    this.hasGrown ||= b.growths.slice(this.growthsSeen).some((born) => born < this.began);
    this.growthsSeen = b.growths.length;
    if (!isOpenEnded && this.hasGrown) return false;
    const isNeeded = isOpenEnded || passes >= MOST_PASSES || b.work - start.work > MOST_WORK;
    const isLeft = b.waiting > start.waiting && levelOf(b.guard) === EACH_PARTICLE;
    const mayGain = b.searches > start.searches || (isLeft && passes >= MOST_PASSES_AFTER_JUMP);
    if (!isNeeded && (!mayGain || this.wasSlower)) return false;

    const [forget, written] = [b.checkpoint(), (b.size - start.size) / passes];
    try {
      // A counter that is not known makes each index dearer, and a name built from it far dearer.
      if (keepLoop(b, pass) <= 4 * written + 60 || isNeeded) return true;
      this.wasSlower = true;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      this.refusal = { error, work: b.work };
    }
    forget();
    return false;
  }
}

/** Runs `body` for each position below `count()`. In a kept loop, the position is not known. */
export function countUpTo(b: Builder, count: () => number, body: (position: Atom) => void): void {
  const keeper = new Keeper(b);
  b.block((end) =>
    b.repeatWhile((position) => {
      const last = count();
      if (position >= last) return false;
      const counter = b.cell(position);
      const pass = (): void => {
        const at = atomOf(counter.value as Unknown);
        body(at);
        if (b.guard === 0) return;
        const next = b.compute(BINARY["+"], at, 1);
        b.write(counter, numberOf(next));
        b.branch(b.compute(BINARY[">="], next, last), () => b.jump(end));
      };
      if (last - position >= FEWEST_KEPT && keeper.keeps(position, false, pass)) return false;
      body(position);
      return true;
    }),
  );
}
