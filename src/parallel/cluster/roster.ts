import { counted } from "../../base/text";
import type { Link } from "./link";
import { PREFIX } from "./protocol";

/** What a worker tells of itself. Other versions read this, so its form never changes. */
export interface WorkerInfo {
  readonly name: string;
  readonly build: string;
  readonly node: string;
  readonly threads: number;
}

export interface Roster {
  /** Those that can take our jobs. */
  readonly members: readonly WorkerInfo[];
  readonly threads: number;
  /** A sentence about each sort of worker that cannot. */
  readonly misfits: readonly string[];
}

const KEY = `${PREFIX}:workers`;

/** How long a worker stays on the roster without a word. It speaks every second. */
export const PRESENCE_SECONDS = 6;

// Both go by Redis's clock, since those of the machines may differ.
const ANNOUNCE = `
  redis.call("ZADD", KEYS[1], redis.call("TIME")[1], ARGV[1])
  redis.call("EXPIRE", KEYS[1], ${PRESENCE_SECONDS})`;
const READ = `
  redis.call("ZREMRANGEBYSCORE", KEYS[1], "-inf", redis.call("TIME")[1] - ${PRESENCE_SECONDS})
  return redis.call("ZRANGE", KEYS[1], 0, -1)`;

/** A worker's entry, to renew while it lives and to withdraw when it leaves. */
export function entryOf(
  { redis, signer }: Link,
  member: WorkerInfo,
): Record<"renew" | "withdraw", () => Promise<unknown>> {
  const sealed = signer.seal(KEY, member);
  return {
    renew: () => redis.eval(ANNOUNCE, 1, KEY, sealed),
    withdraw: () => redis.zrem(KEY, sealed),
  };
}

export async function readRoster({ redis, signer, build }: Link): Promise<Roster> {
  const entries = (await redis.eval(READ, 1, KEY)) as string[];
  const known = entries.flatMap((entry) => signer.open<WorkerInfo>(KEY, entry) ?? []);
  const members = known.filter((member) => member.build === build);
  const others = new Set(known.map((member) => member.build).filter((other) => other !== build));
  const misfits = [...others].map((other) => {
    const who = known.filter((member) => member.build === other);
    return `${counted(who.length, "worker has", "workers have")} pomp-ts ${other} (such as ${who[0].name}), but this is ${build}.`;
  });
  const strangers = entries.length - known.length;
  if (strangers > 0)
    misfits.push(`${counted(strangers, "worker has", "workers have")} another secret.`);
  return { members, misfits, threads: members.reduce((sum, { threads }) => sum + threads, 0) };
}
