// A loop whose length all particles share, such as `for (let j = 0; j < stages; j++)`. If it were
// kept, it would pick each element at run time. So it is written out for as many passes as its arrays
// have elements, and only then follows a kept loop, which is seldom entered.
import type { Builder } from "./builder";
import { keepLoop } from "./kept-loop";
import { isRefusal } from "./unsupported";

const MOST_PASSES = 32;
/** No pass is written out once the loop has this many instructions. */
const MOST_SIZE = 2000;

export interface SharedLoop {
  pass(isKept: boolean): void;
  /** Makes the counters unknown. Known to be past the end of an array, they would lengthen it. */
  hideCounters(): void;
}

/** The most elements or names that a pass of the kept loop would pick among. */
function widestPick(b: Builder, loop: SharedLoop): number {
  const [forget, picks] = [b.checkpoint(), b.picks.length];
  keepLoop(b, () => loop.pass(true));
  forget();
  return b.picks.splice(picks).reduce((most, width) => Math.max(most, width), 0);
}

/** The counters are left known if they can be, since a pass that is sure to fail needs no loop. */
function keepRest(b: Builder, loop: SharedLoop): void {
  const forget = b.checkpoint();
  try {
    keepLoop(b, () => loop.pass(true));
  } catch (error) {
    if (!isRefusal(error)) throw error;
    forget();
    loop.hideCounters();
    keepLoop(b, () => loop.pass(true));
  }
}

/** Gives false as soon as a pass lengthens an older array, or still has to pick an element. */
function writeOut(b: Builder, loop: SharedLoop, count: number): boolean {
  const [began, size, growths, picks] = [b.mark().time, b.size, b.growths.length, b.picks.length];
  let gains = true;
  b.repeatWhile((passes) => {
    if (passes === count || b.size - size > MOST_SIZE) {
      keepRest(b, loop);
      return false;
    }
    b.attempt(() => loop.pass(false));
    gains = b.picks.length === picks && b.growths.slice(growths).every((born) => born >= began);
    return gains;
  });
  return gains;
}

/** Lowers the whole loop; or if that gains nothing, none of it, and gives false. */
export function lowerSharedLoop(b: Builder, loop: SharedLoop): boolean {
  if (b.keptLoops.length > 0) return false;
  const [forget, growths] = [b.checkpoint(), b.growths.length];
  try {
    const count = widestPick(b, loop);
    if (count > 0 && count <= MOST_PASSES && writeOut(b, loop, count)) return true;
  } catch (error) {
    if (!isRefusal(error)) throw error;
  }
  forget();
  b.growths.length = growths;
  return false;
}
