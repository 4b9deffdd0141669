import type { Redis } from "ioredis";
import { drawSeed } from "../../random/streams";
import type { Seed } from "../../random/streams";
import { pack } from "../../serialise/pack";
import type { Packed } from "../../serialise/packed";
import { unpack } from "../../serialise/unpack";
import type { Link } from "./link";
import { KEEP_SECONDS, OPEN, PREFIX, answerPlace, fieldPlace, resultsKey } from "./protocol";
import type { Answer } from "./protocol";
import { openRedis } from "./redis";

/** An answer, with its place and size in the stream. */
interface Receipt {
  readonly answer: Answer;
  readonly entry: string;
  readonly bytes: number;
}

const PAGE = 500;

/** Below this many bytes of outdated answers, a checkpoint is not worth writing. */
const LEAST_TO_COMPACT = 2 ** 20;
/** A value in Redis holds at most 512 MB. */
const LARGEST_CHECKPOINT = 2 ** 27;

function sizeOf({ nodes }: Packed): number {
  return nodes.reduce(
    (sum, { items, data }) => sum + 32 * items.length + (data?.buffer.byteLength ?? 0),
    0,
  );
}

/**
 * All that Redis holds of one call: its seed, its answers and its checkpoint. The key depends only
 * on what was asked, so the same call from another process finds it.
 */
export class Ledger {
  key = "";
  seed: Seed = 0;
  /** Answers that have arrived and are not yet taken, by the id of their job. */
  readonly arrived = new Map<string, Receipt>();

  private readonly reader: Redis;
  private readonly holder: Redis;
  private position = "0";
  private earlier = new Map<string, unknown>();
  private readonly parts = new Map<string, () => unknown>();
  /** Answers that were taken since the plan last offered its state, and those that it covers. */
  private readonly taken: Omit<Receipt, "answer">[] = [];
  private readonly outdated: string[] = [];
  private outdatedBytes = 0;
  private checkpointBytes = 0;

  constructor(
    private readonly link: Link,
    private readonly notify: (text: string) => void,
  ) {
    this.reader = openRedis(link.address);
    this.holder = openRedis(link.address);
  }

  /** Takes up what an earlier attempt left, or begins afresh. */
  async open(identity: string, seed: Seed | undefined): Promise<void> {
    const { redis, signer, build } = this.link;
    const key = await this.claim(`${PREFIX}:call:${signer.name(build + identity)}`);
    const field = async <T>(name: string): Promise<T | undefined> =>
      signer.open<T>(fieldPlace(key, name), await redis.hget(key, name));
    this.seed = seed ?? (await field<Seed>("seed")) ?? drawSeed();
    const checkpoint = await field<Packed>(this.checkpointField);
    if (checkpoint) this.earlier = unpack(checkpoint);
    for (const [part, state] of this.earlier) this.parts.set(part, () => state);
    this.key = key;
    await this.renew();
    await this.read(0, true);
  }

  /**
   * Two like calls that run at once must not share a seed, nor clear each other's work away. Each
   * holds its key by a subscription, which Redis ends the moment that its process dies.
   */
  private async claim(stem: string): Promise<string> {
    for (let slot = 0; ; slot++) {
      const key = `${stem}-${slot}`;
      await this.holder.subscribe(key);
      const [, holders] = (await this.link.redis.pubsub("NUMSUB", key)) as [string, number];
      if (Number(holders) <= 1) return key;
      await this.holder.unsubscribe(key);
    }
  }

  /** Named for the seed, so that no run can go on from the state of another. */
  private get checkpointField(): string {
    return `checkpoint-${this.link.signer.name(JSON.stringify(this.seed))}`;
  }

  /** Marks the call as open, which also mends a Redis that has lost its data. */
  async renew(): Promise<void> {
    await Promise.all([this.link.redis.hset(this.key, OPEN, 1), this.put("seed", this.seed)]);
  }

  async put(field: string, value: unknown): Promise<number> {
    const { redis, signer } = this.link;
    const sealed = signer.seal(fieldPlace(this.key, field), value);
    await Promise.all([
      redis.hset(this.key, field, sealed),
      redis.expire(this.key, KEEP_SECONDS),
      redis.expire(resultsKey(this.key), KEEP_SECONDS),
    ]);
    return sealed.length;
  }

  /** Reads all new answers, after waiting up to `milliseconds` for one. An old failure is tried again. */
  async read(milliseconds: number, old = false): Promise<void> {
    const from = ["STREAMS", resultsKey(this.key), this.position] as const;
    const streams = await (milliseconds > 0
      ? this.reader.xread("COUNT", PAGE, "BLOCK", milliseconds, ...from)
      : this.reader.xread("COUNT", PAGE, ...from));
    const entries = streams?.[0][1] ?? [];
    for (const [entry, [id, sealed]] of entries) {
      this.position = entry;
      const answer = this.link.signer.open<Answer>(answerPlace(id), sealed);
      if (!answer) this.notify("A result in Redis was unsigned or altered, and was refused.");
      // A job that ran twice may have ended its slice elsewhere. The first answer always counts.
      else if (!this.arrived.has(id) && !(old && "failure" in answer)) {
        this.arrived.set(id, { answer, entry, bytes: sealed.length });
      }
    }
    if (entries.length === PAGE) await this.read(0, old);
  }

  /** Gives an answer that has arrived, once. */
  take(id: string): Answer {
    const { answer, ...trace } = this.arrived.get(id) as Receipt;
    this.arrived.delete(id);
    this.taken.push(trace);
    return answer;
  }

  restored(part: string): unknown {
    return this.earlier.get(part);
  }

  keep(part: string, state: () => unknown): void {
    this.parts.set(part, state);
    for (const { entry, bytes } of this.taken.splice(0)) {
      this.outdated.push(entry);
      this.outdatedBytes += bytes;
    }
  }

  /**
   * Swaps outdated answers for a checkpoint, once they take more room than it would. An answer that
   * the checkpoint turns out not to cover is merely computed again.
   */
  async compact(): Promise<void> {
    if (this.outdatedBytes <= Math.max(LEAST_TO_COMPACT, this.checkpointBytes)) return;
    const packed = pack(new Map([...this.parts].map(([part, state]) => [part, state()])));
    this.checkpointBytes = Infinity;
    if (sizeOf(packed) > LARGEST_CHECKPOINT) return;
    this.checkpointBytes = await this.put(this.checkpointField, packed);
    this.outdatedBytes = 0;
    await this.link.redis.call("XDEL", [resultsKey(this.key), ...this.outdated.splice(0)]);
  }

  /** Ends the call, so that workers drop its jobs. With `keep`, what was finished stays. */
  async end(keep: boolean): Promise<void> {
    const { redis } = this.link;
    this.reader.disconnect();
    if (this.key === "") return;
    await (keep ? redis.hdel(this.key, OPEN) : redis.del(this.key, resultsKey(this.key)));
    await this.holder.unsubscribe();
  }

  disconnect(): void {
    this.holder.disconnect();
  }
}
