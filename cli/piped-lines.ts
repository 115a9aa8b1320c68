import { LIMITS } from "../asm/limits.js";
import { decodeText, isPadding } from "../text/decode.js";
import { InputError } from "../text/diagnostic.js";

export const STANDARD_INPUT = "standard input";

/** Lines as they arrive, decoded as a source file would be. Those that come together stay so. */
export async function* pipedLines(input: AsyncIterable<Buffer>): AsyncGenerator<string[]> {
  let held = Buffer.alloc(0);
  let isAtStart = true;
  let afterReturn = false;
  for await (const chunk of input) {
    // The two halves of a CRLF may come apart.
    held = Buffer.concat([held, afterReturn && chunk[0] === 0x0a ? chunk.subarray(1) : chunk]);
    if (held.length > LIMITS.sourceCharacters) {
      throw new InputError(`${STANDARD_INPUT}: this is too long to be a line`);
    }
    // UTF-16 cannot be cut at a byte that looks like a line end, so it waits for the end of input.
    if (isAtStart && held.subarray(0, 8).includes(0)) continue;
    const end = Math.max(held.lastIndexOf("\n"), held.lastIndexOf("\r")) + 1;
    afterReturn = end === held.length && held[end - 1] === 0x0d;
    if (end === 0) continue;
    yield linesOf(held.subarray(0, end), isAtStart);
    isAtStart = false;
    held = held.subarray(end);
  }
  yield linesOf(held, isAtStart);
}

function linesOf(bytes: Buffer, isAtStart: boolean): string[] {
  // Apart from the lines before it, padding would look like UTF-16 or a binary file.
  const first = bytes.findIndex((byte) => !isPadding(byte));
  if (first < 0) return [];
  const lines = decodeText(isAtStart ? bytes : bytes.subarray(first), STANDARD_INPUT).split("\n");
  return lines.at(-1) === "" ? lines.slice(0, -1) : lines;
}
