import { normalize } from "../../text/decode.js";
import { LIMITS, LimitError } from "../limits.js";

/** The lines of a text, normalized as by `decodeText`. A final newline starts no line. */
export function splitLines(text: string): string[] {
  if (text.length > LIMITS.sourceCharacters) {
    throw new LimitError("characters", LIMITS.sourceCharacters);
  }
  const lines = normalize(text).split("\n", LIMITS.sourceLines + 2);
  if (lines.at(-1) === "") lines.pop();
  if (lines.length > LIMITS.sourceLines) throw new LimitError("lines", LIMITS.sourceLines);
  return lines;
}
