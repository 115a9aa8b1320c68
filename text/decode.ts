/** From a file's bytes to plain text. */

import { InputError } from "./diagnostic.js";
import { copiedAsText, kindOf, refuseOtherKinds, type Kind } from "./kinds.js";
import { grouped } from "./wording.js";

export const MOST_FILE_BYTES = 64 * 2 ** 20;

/** Multics filled a file's last word with NULs, and CP/M and DOS its last record with Ctrl-Z. */
const PADDING = "\0\x1a";

export const isPadding = (byte: number): boolean => PADDING.includes(String.fromCharCode(byte));

/**
 * Reads a text file however it was saved: UTF-8, UTF-16 or Latin-1, with any line ends.
 * The result has LF line ends, no byte-order mark or padding, and blanks for the other kinds of space.
 * A file of ours that is not of a `wanted` kind is refused by name.
 */
export function decodeText(
  bytes: Uint8Array,
  path: string,
  wanted: readonly Kind[] = ["image"],
): string {
  if (bytes.length > MOST_FILE_BYTES) {
    throw new InputError(`${path}: too many bytes: the limit is ${grouped(MOST_FILE_BYTES)}`);
  }
  if (isMachineCopiedAsText(bytes)) throw copiedAsText(path);
  if (bytes.length > 4 && bytes.every((byte) => byte === 0)) throw binary(path);
  return plainText(decode(bytes), path, wanted);
}

/** The same for text that somebody else has decoded, as the library's strings are. */
export function plainText(text: string, path: string, wanted: readonly Kind[] = []): string {
  const plain = withoutPadding(normalize(text));
  refuseOtherKinds(plain, path, wanted);
  if (hasManyControls(plain)) throw binary(path);
  return plain;
}

/** The kind of a file, of which these may be only the first bytes. */
export function kindOfBytes(bytes: Uint8Array): Kind | undefined {
  return kindOf(withoutPadding(normalize(decode(bytes.subarray(0, 1 << 16)))));
}

/** A saved machine's first line is ASCII and ends with LF, unless something took the file for text. */
export function isMachineCopiedAsText(bytes: Uint8Array): boolean {
  const head = bytes.subarray(0, 256);
  return (
    kindOfBytes(head) === "machine" && !/^ge645[^\r\n]*(\n|$)/.test(String.fromCharCode(...head))
  );
}

function binary(path: string): InputError {
  return new InputError(`${path}: this is a binary file, not text`);
}

/** Makes line ends and spaces plain. It works in pieces, as one huge replacement takes much memory. */
export function normalize(text: string): string {
  const pieces: string[] = [];
  for (let start = 0; start < text.length;) {
    let end = start + 0x10000;
    if (text[end - 1] === "\r" && text[end] === "\n") end++;
    pieces.push(
      text
        .slice(start, end)
        .split(/\r\n?/)
        .join("\n")
        .split(/[\f\v\u00a0\u2000-\u200a\u202f\u3000]/)
        .join(" ")
        .split(/[\ufeff\u200b]/)
        .join(""),
    );
    start = end;
  }
  return pieces.join("");
}

function decode(padded: Uint8Array): string {
  const end = padded.findLastIndex((byte) => !isPadding(byte)) + 1;
  const bytes = padded.subarray(0, end);
  // The last character of UTF-16 may end with a byte that looks like padding.
  const pairs = padded.subarray(0, end + (end & 1));
  const utf16 = end > 1 && utf16Order(pairs);
  if (utf16) return new TextDecoder(utf16).decode(pairs);
  const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  try {
    return new TextDecoder("utf-8", { fatal: !marked }).decode(bytes);
  } catch {
    return new TextDecoder("latin1").decode(bytes);
  }
}

/** Without a byte-order mark, UTF-16 shows by the zero high bytes of its ASCII characters. */
function utf16Order(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const pairs = Math.min(bytes.length >> 1, 2048);
  let little = 0;
  let big = 0;
  for (let i = 0; i < 2 * pairs; i += 2) {
    if (bytes[i] !== 0 && bytes[i + 1] === 0) little++;
    if (bytes[i] === 0 && bytes[i + 1] !== 0) big++;
  }
  if (little > pairs / 2) return "utf-16le";
  return big > pairs / 2 ? "utf-16be" : undefined;
}

/** Padding starts a line where files have been joined, and an editor may add a newline after it. */
function withoutPadding(text: string): string {
  if (![...PADDING].some((character) => text.includes(character))) return text;
  let end = text.length;
  while (end > 0 && `${PADDING}\n`.includes(text[end - 1])) end--;
  const ending = text.includes("\n", end) ? "\n" : "";
  return text.slice(0, end).replace(new RegExp(`^[${PADDING}]+`, "gm"), "") + ending;
}

/** A few are no sign of a binary file: Multics programs have them in strings. */
function hasManyControls(text: string): boolean {
  const length = Math.min(text.length, 4096);
  let controls = 0;
  for (let i = 0; i < length; i++) {
    const code = text.charCodeAt(i);
    // Backspace to carriage return are what a typist makes.
    if (code < 8 || (code > 13 && code < 32) || code === 0xfffd) controls++;
  }
  return controls > 2 + length / 16;
}
