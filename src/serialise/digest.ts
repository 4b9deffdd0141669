import { lazyModule } from "../base/lazy";
import type { Packed, PackedNode, Ref } from "./packed";

const crypto = lazyModule<typeof import("node:crypto")>("node:crypto");

/** The most bytes that one call of a hash or of the file system is given. */
const PIECE = 2 ** 26;

/** The bytes of a typed array, in pieces small enough for any of Node's interfaces. */
export function* piecesOf(data: ArrayBufferView): Generator<Uint8Array> {
  for (let at = 0; at < data.byteLength; at += PIECE) {
    yield new Uint8Array(data.buffer, data.byteOffset + at, Math.min(PIECE, data.byteLength - at));
  }
}

/**
 * SHA-256 of what a packed value means, whichever of its equal parts are shared. A node's hash covers the
 * hashes of its items. Nodes that lead to a cycle are hashed over and over, until a round tells no
 * more of them apart (colour refinement).
 */
export function digest({ root, nodes }: Packed): string {
  const hashes = new Map<number, string>();
  const cyclic = new Set<number>();
  const label = (ref: Ref): string => {
    if (Array.isArray(ref)) return `#${hashes.get(ref[0]) ?? ""}`;
    return typeof ref === "string" ? JSON.stringify(ref) : Object.is(ref, -0) ? "-0" : String(ref);
  };
  const visit = (ref: Ref): boolean => {
    if (!Array.isArray(ref) || hashes.has(ref[0])) return true;
    const [at] = ref;
    if (cyclic.has(at)) return false;
    cyclic.add(at);
    if (nodes[at].items.map(visit).includes(false)) return false;
    cyclic.delete(at);
    hashes.set(at, hashNode(nodes[at], label));
    return true;
  };
  visit(root);
  let colours = new Set<string>();
  for (let before = -1; colours.size > before;) {
    before = colours.size;
    const round = [...cyclic].map((at) => [at, hashNode(nodes[at], label)] as const);
    for (const [at, hash] of round) hashes.set(at, hash);
    colours = new Set(round.map(([, hash]) => hash));
  }
  const hash = crypto().createHash("sha256");
  return hash.update([label(root), ...[...colours].sort()].join()).digest("hex");
}

function hashNode(
  { type, name, keys, items, data }: PackedNode,
  label: (ref: Ref) => string,
): string {
  const hash = crypto().createHash("sha256");
  hash.update(JSON.stringify([type, name, keys, items.length, data?.constructor.name]));
  for (let at = 0; at < items.length; at += 4096) {
    hash.update(
      `${items
        .slice(at, at + 4096)
        .map(label)
        .join()};`,
    );
  }
  for (const piece of data ? piecesOf(data) : []) hash.update(withOneNaN(piece, data));
  return hash.digest("base64");
}

/** A NaN's bits depend on the processor and on the compiler's mood, and mean nothing. */
function withOneNaN(piece: Uint8Array, data: ArrayBufferView | undefined): Uint8Array {
  if (data?.constructor.name !== "Float64Array") return piece;
  const numbers = new Float64Array(piece.buffer, piece.byteOffset, piece.length / 8);
  if (!numbers.includes(NaN)) return piece;
  const copy = piece.slice();
  const bits = new BigUint64Array(copy.buffer);
  numbers.forEach((x, i) => Number.isNaN(x) && (bits[i] = 0x7ff8000000000000n));
  return copy;
}
