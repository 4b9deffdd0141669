import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import type { Redis, RedisOptions } from "ioredis";
import { PompError } from "../../base/errors";
import { lazyModule } from "../../base/lazy";

function optional<M>(name: string): () => M {
  const load = lazyModule<M>(name);
  return () => {
    try {
      return load();
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw cause;
      throw new PompError(`a cluster needs the package "${name}", which is not installed`, {
        hint: "Run: npm install bullmq@6 ioredis@6",
      });
    }
  };
}

export const bullmq = optional<typeof import("bullmq")>("bullmq");
const ioredis = optional<typeof import("ioredis")>("ioredis");

const CONNECT_MILLISECONDS = 4000;

/** Where Redis is. Only `label` may be shown, since the rest can hold a password. */
export interface Address {
  readonly label: string;
  readonly options: RedisOptions;
}

/** `ca` is the path of a certificate to trust. No complaint repeats the URL. */
export function readAddress(text: unknown, ca?: string): Address {
  const malformed = new PompError("the address of Redis is malformed", {
    hint: "Write redis://[[USER]:PASSWORD@]HOST[:PORT][/DB], or rediss:// for TLS. Percent-encode any / ? # % in a password.",
  });
  if (typeof text !== "string" || !URL.canParse(text)) throw malformed;
  const { protocol, hostname, port, username, password, pathname, search, hash } = new URL(text);
  const plain = /^rediss?:$/.test(protocol) && hostname && !search && !hash;
  if (!plain || !/^(\/\d*)?$/.test(pathname)) throw malformed;
  const secure = protocol === "rediss:";
  if (ca !== undefined && !secure)
    throw new PompError("ca needs an address that starts with rediss://");
  const decoded = (part: string): string => {
    try {
      return decodeURIComponent(part);
    } catch {
      throw malformed;
    }
  };
  const host = hostname.replace(/^\[|\]$/g, "");
  const options: RedisOptions = {
    host,
    port: Number(port || 6379),
    db: Number(pathname.slice(1)),
    username: decoded(username) || undefined,
    password: decoded(password) || undefined,
    tls: secure
      ? { ca: ca && readFileSync(ca), servername: isIP(host) ? undefined : host }
      : undefined,
    protocol: 2,
    // A command waits out any outage, and whoever sent it decides when to give up.
    maxRetriesPerRequest: null,
    retryStrategy: (attempt) => Math.min(100 * attempt, 1000),
    // Without this, a connection that a firewall has dropped in silence would never be replaced.
    socketTimeout: 30_000,
    disconnectTimeout: 100,
  };
  return { label: `${protocol}//${hostname}:${options.port}`, options };
}

/** A connection that is made, and made again, in the background. */
export function openRedis({ options }: Address): Redis {
  // Errors show as commands that fail or wait. Unheard, ioredis would print each.
  return new (ioredis().Redis)(options as RedisOptions & { replyMapping: "legacy" }).on(
    "error",
    () => {},
  );
}

function hintFor(reason: string): string {
  if (/NOAUTH|WRONGPASS/.test(reason))
    return "Give the right password, as in redis://:PASSWORD@HOST.";
  if (/certificate/i.test(reason)) return "To trust your own certificate, give its path as ca.";
  return "Check that redis-server is running there, and whether it expects redis:// or rediss://.";
}

/** A connection that works now, or an error within seconds. */
export async function connect(address: Address): Promise<Redis> {
  bullmq();
  const redis = openRedis(address);
  const reason = await new Promise<string | undefined>((resolve) => {
    setTimeout(resolve, CONNECT_MILLISECONDS, "it does not answer").unref();
    // The error itself is not passed on, because it can hold the command that sent the password.
    redis.once("ready", () => resolve(undefined)).once("error", ({ message }) => resolve(message));
  });
  if (reason === undefined) return redis;
  redis.disconnect();
  throw new PompError(`cannot use Redis at ${address.label}: ${reason}`, { hint: hintFor(reason) });
}

/** Lets a farewell to Redis take a moment, but neither fail nor hang if Redis has gone. */
export async function briefly(farewell: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise((resolve) => (timer = setTimeout(resolve, 3000)));
  await Promise.race([farewell.catch(() => {}), late]);
  clearTimeout(timer);
}
