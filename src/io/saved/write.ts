import { piecesOf } from "../../serialise/digest";
import type { Packed, PackedNode } from "../../serialise/packed";
import { writeAtomically, type Write } from "./atomic";
import {
  FORMAT_VERSION,
  itemToJson,
  MAGIC,
  packageVersion,
  PREFIX_BYTES,
  startChecksum,
  type Entry,
  type Header,
  type Purpose,
} from "./format";

// No string grows with the size of the value, so V8's limit on their length never applies.
const ITEMS_PER_ENTRY = 4096;
const FRAME_CHARACTERS = 1 << 20;

export function writeSaved(path: string, purpose: Purpose, packed: Packed, about?: unknown): void {
  writeAtomically(path, (writeRaw) => {
    const checksum = startChecksum();
    const write: Write = (bytes) => {
      checksum.update(bytes);
      writeRaw(bytes);
    };
    const prefix = Buffer.alloc(PREFIX_BYTES);
    prefix.set(MAGIC);
    prefix.writeUInt32LE(FORMAT_VERSION, 8);
    prefix.write(purpose, 12, "latin1");
    write(prefix);
    const header: Header = { writer: packageVersion(), root: itemToJson(packed.root), about };
    writeFrame(JSON.stringify(header), write);
    writeNodes(packed.nodes, write);
    writeRaw(checksum.digest());
  });
}

function writeFrame(json: string, write: Write): void {
  const frame = Buffer.from(`\0\0\0\0${json}`);
  frame.writeUInt32LE(frame.length - 4);
  write(frame);
}

function writeNodes(nodes: readonly PackedNode[], write: Write): void {
  const entries: string[] = [];
  const arrays: ArrayBufferView[] = [];
  let characters = 0;
  const flush = (): void => {
    writeFrame(`[${entries.splice(0).join()}]`, write);
    for (const array of arrays.splice(0)) for (const piece of piecesOf(array)) write(piece);
    characters = 0;
  };
  for (const node of nodes) {
    if (node.data) arrays.push(node.data);
    for (const entry of entriesOf(node)) {
      const json = JSON.stringify(entry);
      entries.push(json);
      characters += json.length;
      if (characters >= FRAME_CHARACTERS) flush();
    }
  }
  flush();
}

function* entriesOf({ type, name, keys, items, data }: PackedNode): Generator<Entry> {
  const part = (from: number): Entry => ({
    keys: keys?.slice(from, from + ITEMS_PER_ENTRY),
    items: items.slice(from, from + ITEMS_PER_ENTRY).map(itemToJson),
  });
  const array = data as Float64Array | undefined;
  yield { type, name, ...part(0), data: array && [array[Symbol.toStringTag], array.length] };
  for (let from = ITEMS_PER_ENTRY; from < items.length; from += ITEMS_PER_ENTRY) yield part(from);
}
