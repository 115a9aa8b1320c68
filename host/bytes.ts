/** What the stored formats need of bytes, in a browser as in Node. */

import { sha256 } from "@noble/hashes/sha2.js";
import { Gunzip, Inflate } from "fflate";

/** Deflate shrinks by about 1,000 times at most, so a piece overshoots a limit by 16 MB at most. */
const PIECE_BYTES = 2 ** 14;
const CHECKSUM_BYTES = 4;

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** Throws if the data are damaged, or as soon as they come to more than `mostBytes`. */
export function decompress(
  data: Uint8Array,
  format: "deflate" | "gzip",
  mostBytes = Infinity,
): Uint8Array {
  const parts: Uint8Array[] = [];
  let total = 0;
  const stream = new (format === "gzip" ? Gunzip : Inflate)((part: Uint8Array) => {
    total += part.length;
    if (total > mostBytes) throw new RangeError("the data are too large");
    parts.push(part);
  });
  for (let at = 0; at < data.length; at += PIECE_BYTES) {
    stream.push(data.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= data.length);
  }
  return joinBytes(parts);
}

export function toBase64(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    // Spreading the bytes would take several times as long.
    text += Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + PIECE_BYTES));
  }
  return btoa(text);
}

/** Throws if the text is not base 64. */
export function fromBase64(text: string): Uint8Array {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let n = 0; n < bytes.length; n++) bytes[n] = characters.charCodeAt(n);
  return bytes;
}

/** Deflated bytes, and a checksum of them and the salt, in the base 64 of URLs. */
export function seal(body: Uint8Array, salt: readonly number[]): string {
  const checksum = sha256(joinBytes([body, Uint8Array.from(salt)])).subarray(0, CHECKSUM_BYTES);
  const text = toBase64(joinBytes([body, checksum]));
  return text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Gives the bytes inflated. Throws as `decompress` does, or if the text is not just what `seal` made. */
export function unseal(text: string, salt: readonly number[], mostBytes: number): Uint8Array {
  const bytes = fromBase64(text.replaceAll("-", "+").replaceAll("_", "/"));
  const body = bytes.subarray(0, -CHECKSUM_BYTES);
  if (seal(body, salt) !== text) throw new Error("the checksum is wrong");
  return decompress(body, "deflate", mostBytes);
}
