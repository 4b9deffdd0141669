import { createHmac, randomUUID } from "node:crypto";

const DELIMITER = "<IDS|MSG>";

/** A message of the Jupyter protocol, reduced to what a client needs. */
export interface Message {
  readonly type: string;
  /** The id of the request that caused it. */
  readonly parent: string;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- its shape depends on `type`
  readonly content: Record<string, any>;
}

/** The signed frames of a request. */
export function encode(key: string, id: string, type: string, content: object): string[] {
  const date = new Date().toISOString();
  const header = {
    msg_id: id,
    msg_type: type,
    session: SESSION,
    username: "",
    date,
    version: "5.3",
  };
  const parts = [header, {}, {}, content].map((part) => JSON.stringify(part));
  return [DELIMITER, sign(key, parts), ...parts];
}

const SESSION = randomUUID();

/** The message in some frames; undefined unless it was signed with `key`. */
export function decode(key: string, frames: readonly Buffer[]): Message | undefined {
  const texts = frames.map(String);
  const [signature, ...rest] = texts.slice(texts.indexOf(DELIMITER) + 1);
  const parts = rest.slice(0, 4);
  if (signature !== sign(key, parts)) return undefined;
  const [header, parent, , content] = parts.map((part) => JSON.parse(part));
  return { type: header.msg_type, parent: parent.msg_id, content };
}

function sign(key: string, parts: readonly string[]): string {
  return createHmac("sha256", key).update(parts.join("")).digest("hex");
}
