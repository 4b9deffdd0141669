import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";

const CHANNELS = ["shell", "iopub", "stdin", "control", "hb"] as const;

/** The shortest limit on the path of a Unix socket, that of macOS, less room for the port. */
const LONGEST_SOCKET_PATH = 100;

type Channel = (typeof CHANNELS)[number];

/** The content of a Jupyter connection file. */
export type Connection = Record<`${Channel}_port`, number> &
  Record<"transport" | "ip" | "key" | "signature_scheme", string>;

/**
 * Addresses for a new kernel. Sockets in a private folder keep other users from reading its
 * output, and cannot collide as ports can; where there can be none, loopback serves.
 */
export async function newConnection(directory: string): Promise<Connection> {
  const path = join(directory, "k");
  const local = process.platform !== "win32" && Buffer.byteLength(path) <= LONGEST_SOCKET_PATH;
  const ports = local ? CHANNELS.map((_, i) => i + 1) : await freePorts(CHANNELS.length);
  return {
    transport: local ? "ipc" : "tcp",
    ip: local ? path : "127.0.0.1",
    key: randomUUID(),
    signature_scheme: "hmac-sha256",
    ...Object.fromEntries(CHANNELS.map((channel, i) => [`${channel}_port`, ports[i]])),
  } as Connection;
}

/** The address as tslab spells it, with a colon under either transport. */
export function address(connection: Connection, channel: Channel): string {
  return `${connection.transport}://${connection.ip}:${connection[`${channel}_port`]}`;
}

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}
