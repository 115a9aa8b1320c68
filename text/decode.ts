/** From a file's bytes to plain text. */

import { InputError } from "./diagnostic.js";
import { grouped } from "./wording.js";

export const MOST_FILE_BYTES = 64 * 2 ** 20;

/**
 * Reads a text file however it was saved: UTF-8, UTF-16 or Latin-1, with any line ends.
 * The result has LF line ends, no byte-order mark, and blanks for the other kinds of space.
 */
export function decodeText(bytes: Uint8Array, path: string): string {
  if (bytes.length > MOST_FILE_BYTES) {
    throw new InputError(`${path}: too many bytes: the limit is ${grouped(MOST_FILE_BYTES)}`);
  }
  const text = withoutPadding(decode(bytes));
  if (hasManyControls(text)) {
    throw new InputError(`${path}: this is a binary file, not text`);
  }
  return normalize(text);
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

function decode(bytes: Uint8Array): string {
  const utf16 = utf16Order(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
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

/** Multics filled a file's last word with NULs, and DOS ended a file with Ctrl-Z. */
function withoutPadding(text: string): string {
  let end = text.length;
  while (end > 0 && text.length - end < 4 && "\0\x1a".includes(text[end - 1])) end--;
  return text.slice(0, end);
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
