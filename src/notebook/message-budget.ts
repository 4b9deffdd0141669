/** Messages that a cell may send at once, before the rest are paced. */
const FREE_MESSAGES = 200;
const FIRST_PAUSE_MS = 200;
/** At this growth, 280 paced messages last a month. */
const PAUSE_GROWTH = 1.043;
const LONGEST_PAUSE_MS = 3000;

/**
 * The messages that one cell may send. A stock kernel stalls after about 500, so pauses grow for
 * ever; where that limit is lifted they stop growing, and only spare the front end a flood.
 */
export class MessageBudget {
  #free = FREE_MESSAGES;
  #pause = FIRST_PAUSE_MS;
  #nextTime = -Infinity;
  readonly #longestPause: number;

  constructor(unlimited: boolean) {
    this.#longestPause = unlimited ? LONGEST_PAUSE_MS : Infinity;
  }

  /** Takes one of the messages that need not wait, if any is left. */
  takeFree(): boolean {
    return this.#free-- > 0;
  }

  /** Takes `count` paced messages, if the last pause is over. */
  takePaced(now: number, count = 1): boolean {
    if (now < this.#nextTime) return false;
    this.#pause = Math.min(this.#pause * PAUSE_GROWTH ** count, this.#longestPause);
    this.#nextTime = now + this.#pause;
    return true;
  }
}
