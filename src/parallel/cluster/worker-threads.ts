import { PompError, withContext } from "../../base/errors";
import { findCompiler } from "../../hitch/native/build/compiler";
import { koffi } from "../../hitch/native/build/koffi";
import { toFailure } from "../protocol";
import type { Link } from "./link";
import { fieldPlace, OPEN, type Answer, type JobMessage, type SharedWork } from "./protocol";
import { Thread } from "./thread";

/** The threads of one worker, and the work that they have in common. */
export class WorkerThreads {
  private readonly idle: Thread[];
  /** The call that each busy thread works for. */
  private readonly busy = new Map<Thread, string>();
  /** The works that were used last, by their place. Each is fetched once. */
  private readonly works = new Map<string, Promise<SharedWork | undefined>>();

  constructor(
    private readonly link: Link,
    private readonly name: string,
    private readonly size: number,
  ) {
    this.idle = Array.from({ length: size }, () => new Thread());
  }

  get working(): boolean {
    return this.busy.size > 0;
  }

  /** Undefined if nobody wants the answer any more, or the crew was stopped. */
  async answer(order: JobMessage): Promise<Answer | undefined> {
    const spare = this.idle.pop();
    const thread = spare?.alive ? spare : new Thread();
    this.busy.set(thread, order.call);
    try {
      const work = (await this.isOpen(order.call)) && (await this.workOf(order));
      const reply = work && thread.alive ? await thread.run(work, order.input) : undefined;
      return reply && "failure" in reply ? { ...reply, inherent: true } : reply;
    } catch (error) {
      const failure = toFailure(withContext(error, { details: [`worker: ${this.name}`] }));
      return { failure, inherent: false };
    } finally {
      this.busy.delete(thread);
      this.idle.push(thread);
    }
  }

  /** Stops the threads whose calls were cancelled. */
  async dropCancelled(): Promise<void> {
    for (const call of new Set(this.busy.values())) {
      if (await this.isOpen(call)) continue;
      for (const [thread, its] of this.busy) if (its === call) thread.stop();
    }
  }

  stop(): void {
    for (const thread of [...this.idle, ...this.busy.keys()]) thread.stop();
  }

  private async isOpen(call: string): Promise<boolean> {
    return (await this.link.redis.hexists(call, OPEN)) === 1;
  }

  private async workOf(order: JobMessage): Promise<SharedWork | undefined> {
    const { works } = this;
    const place = fieldPlace(order.call, order.work);
    const fetched = works.get(place) ?? this.fetch(order, place);
    works.delete(place);
    works.set(place, fetched);
    if (works.size > this.size + 2) works.delete(works.keys().next().value as string);
    let work: SharedWork | undefined;
    try {
      return (work = await fetched);
    } finally {
      if (!work) works.delete(place);
    }
  }

  private async fetch(order: JobMessage, place: string): Promise<SharedWork | undefined> {
    const sealed = await this.link.redis.hget(order.call, order.work);
    if (sealed === null) return undefined;
    const work = this.link.signer.open<SharedWork>(place, sealed);
    if (!work) throw new PompError("the model in Redis was unsigned or altered, and was refused");
    if (work.needsCompiler) {
      findCompiler();
      koffi();
    }
    return work;
  }
}
