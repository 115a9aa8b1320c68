/** Where the monitor's commands come from, when they come from standard input. */

import { createInterface, type Completer, type Key } from "node:readline";
import { InputError } from "../text/diagnostic.js";
import { LIMITS } from "../asm/limits.js";
import { printable } from "../text/printable.js";
import { decodeText } from "../text/decode.js";

export const STANDARD_INPUT = "standard input";

/** Lines as they arrive, decoded as a source file would be. */
export async function* pipedLines(input: AsyncIterable<Buffer>): AsyncGenerator<string> {
  let held = Buffer.alloc(0);
  let afterReturn = false;
  for await (const chunk of input) {
    // The two halves of a CRLF may come apart.
    held = Buffer.concat([held, afterReturn && chunk[0] === 0x0a ? chunk.subarray(1) : chunk]);
    if (held.length > LIMITS.sourceCharacters) {
      throw new InputError(`${STANDARD_INPUT}: this is too long to be a command`);
    }
    // UTF-16 cannot be cut at a byte that looks like a line end, so it waits for the end of input.
    const end = held.includes(0) ? 0 : Math.max(held.lastIndexOf("\n"), held.lastIndexOf("\r")) + 1;
    afterReturn = end === held.length && held[end - 1] === 0x0d;
    yield* decodeText(held.subarray(0, end), STANDARD_INPUT).split("\n").slice(0, -1);
    held = held.subarray(end);
  }
  yield* decodeText(held, STANDARD_INPUT).split("\n");
}

export interface PromptOptions {
  output: NodeJS.WriteStream;
  prompt: () => string;
  completer: Completer;
  /** Ctrl-C or Ctrl-E, while a command runs. */
  interrupt: () => void;
}

/** Lines typed at a prompt, with editing, history and completion. */
export async function* typedLines(options: PromptOptions): AsyncGenerator<string> {
  const { output, completer, interrupt } = options;
  const reader = createInterface({
    input: process.stdin,
    output,
    completer,
    historySize: 1000,
    removeHistoryDuplicates: true,
  });
  let [isBusy, isClosed] = [false, false];
  /** Lines that have been entered and not yet obeyed. */
  let entered = 0;
  const onKey = (_: unknown, key?: Key): void => {
    if (isBusy && key?.ctrl && key.name === "e") interrupt();
  };
  process.stdin.on("keypress", onKey);
  reader.on("close", () => (isClosed = true));
  reader.on("SIGINT", () => {
    if (isBusy) return interrupt();
    if (reader.line === "") output.write("\nType quit, or Ctrl-D, to leave.\n");
    reader.write(null, { ctrl: true, name: "e" });
    reader.write(null, { ctrl: true, name: "u" });
  });
  reader.on("line", () => {
    entered++;
    reader.setPrompt("");
  });
  const prompt = (): void => {
    isBusy = false;
    reader.setPrompt(options.prompt());
    if (!isClosed) reader.prompt(true);
  };
  try {
    prompt();
    for await (const line of reader) {
      // A line that was pasted or typed ahead is shown again, next to what it does.
      if (isBusy) output.write(`${options.prompt()}${printable(line)}\n`);
      isBusy = true;
      yield line;
      if (--entered === 0) prompt();
    }
    output.write("\n");
  } finally {
    process.stdin.off("keypress", onKey);
    reader.close();
  }
}
