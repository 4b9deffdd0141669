// A zip archive states its own sizes, which may be false, so each part is unpacked to measure it.
import { inflateRawSync } from "node:zlib";

const END_OF_DIRECTORY = Buffer.from("504b0506", "hex");
const DEFLATED = 8;

/** The archive's parts, or undefined if they come to more than `most` bytes. Throws if it is damaged. */
export function unpack(archive: Buffer, most: number): Buffer[] | undefined {
  const end = archive.lastIndexOf(END_OF_DIRECTORY);
  if (end < 0) throw new Error("its list of contents is missing");
  let entry = archive.readUInt32LE(end + 16);
  const parts: Buffer[] = [];
  let left = Math.floor(most);
  for (let count = archive.readUInt16LE(end + 10); count > 0; count--) {
    const header = archive.readUInt32LE(entry + 42);
    const start =
      header + 30 + archive.readUInt16LE(header + 26) + archive.readUInt16LE(header + 28);
    const part = archive.subarray(start, start + archive.readUInt32LE(entry + 20));
    const isDeflated = archive.readUInt16LE(entry + 10) === DEFLATED && part.length > 0;
    try {
      parts.push(isDeflated ? inflateRawSync(part, { maxOutputLength: left + 1 }) : part);
    } catch (error) {
      if ((error as { code?: string }).code === "ERR_BUFFER_TOO_LARGE") return undefined;
      throw error;
    }
    left -= parts[parts.length - 1].length;
    if (left < 0) return undefined;
    entry += [28, 30, 32].reduce((sum, at) => sum + archive.readUInt16LE(entry + at), 46);
  }
  return parts;
}
