/** Core images: the `.oct` text format, read and written. */

import { octal, WORD } from "../../emulator/word.js";
import { InputError, type Diagnostic } from "../../text/diagnostic.js";
import { LIMITS, LimitError } from "../limits.js";
import type { Run } from "./object.js";
import { quote } from "../../text/printable.js";
import { splitLines } from "../source/lines.js";

/** The contents of core, and where the processors start. */
export interface CoreImage {
  /** Each run's offset is a physical address. Where runs overlap, the later one counts. */
  runs: Run[];
  /** One address for each processor; never empty. */
  starts: number[];
  /** Its words are there to be read, and would not run as their source does. */
  textOnly?: true;
}

/** Ends the start line of an image that is only text. To any other reader it is a comment. */
const TEXT_ONLY = "# text section only: not a program";

const PHYSICAL_ADDRESSES = 2 ** 24;
const MOST_PROCESSORS = 7;
const MOST_ERRORS = 20;

/** Reads a `.oct` file. With no `start` line, the image starts at its first word. */
export function parseImage(text: string, path: string): CoreImage {
  const parser = new ImageParser(path);
  try {
    splitLines(text).forEach((line, index) => parser.line(line, index + 1));
  } catch (error) {
    if (error instanceof LimitError) throw new InputError(`${path}: ${error.message}`);
    throw error;
  }
  const { runs, starts, textOnly, diagnostics } = parser;
  if (diagnostics.length > 0) throw InputError.from(diagnostics);
  if (runs.length === 0)
    throw new InputError(`${path}: the core image is empty: it holds no words`);
  if (starts.length > 0) return { runs, starts, ...(textOnly && { textOnly }) };
  if (runs[0].offset < LIMITS.segmentWords) return { runs, starts: [runs[0].offset] };
  throw new InputError(
    `${path}: the core image has no start line, and its first word is out of a processor's reach`,
  );
}

/** Refuses to run an image that is only there to be read. */
export function runnable(image: CoreImage): CoreImage {
  if (!image.textOnly) return image;
  throw new InputError(
    "this image is only the text section of a program, and would not run as its source does; " +
      "run the source or its object, or give the source a 'bare' statement",
  );
}

/** One word to a line, so that each can be found by its address. */
export function formatImage({ runs, starts, textOnly }: CoreImage): string {
  const lines = runs.flatMap(({ offset, words }) =>
    words.map((word, i) => `${octal(offset + i, 6)} ${octal(word, 12)}\n`),
  );
  return `${lines.join("")}start ${starts.map((start) => octal(start, 6)).join(" ")}${textOnly ? ` ${TEXT_ONLY}` : ""}\n`;
}

class ImageParser {
  readonly runs: Run[] = [];
  readonly starts: number[] = [];
  readonly diagnostics: Diagnostic[] = [];
  textOnly = false;
  private wordCount = 0;
  private place = { line: 0, source: "" };

  constructor(private readonly path: string) {}

  line(source: string, line: number): void {
    this.place = { line, source };
    const comment = source.indexOf("#");
    const tokens = (comment < 0 ? source : source.slice(0, comment)).matchAll(/\S+/g);
    const { value: first, done } = tokens.next();
    if (done) return;
    if (first[0].toLowerCase() === "start") this.startLine(first, tokens);
    else this.wordLine(first, tokens);
  }

  private startLine(first: RegExpExecArray, tokens: Iterable<RegExpExecArray>): void {
    if (this.starts.length > 0)
      return this.error("an image has one start line, with an address for each processor", first);
    this.textOnly = this.place.source.trimEnd().endsWith(TEXT_ONLY);
    for (const token of tokens) {
      if (this.starts.length === MOST_PROCESSORS) {
        return this.error(`a machine has at most ${MOST_PROCESSORS} processors to start`, token);
      }
      this.starts.push(this.number(token, "a start address", LIMITS.segmentWords) ?? 0);
    }
    if (this.starts.length === 0) this.error("start needs an address", first);
  }

  private wordLine(first: RegExpExecArray, tokens: Iterable<RegExpExecArray>): void {
    const offset = this.number(first, "an address", PHYSICAL_ADDRESSES);
    if (offset === undefined) return;
    let run = this.runs.at(-1);
    if (!run || run.offset + run.words.length !== offset)
      this.runs.push((run = { offset, words: [] }));
    for (const token of tokens) {
      if (++this.wordCount > LIMITS.imageWords) throw new LimitError("words", LIMITS.imageWords);
      if (run.offset + run.words.length === PHYSICAL_ADDRESSES) {
        return this.error("this word is past the last address, 77777777", token);
      }
      run.words.push(this.number(token, "a word", WORD) ?? 0);
    }
    if (run.offset + run.words.length === offset)
      this.error("this address has no word after it", first);
  }

  private number(token: RegExpExecArray, what: string, limit: number): number | undefined {
    const [text] = token;
    const bad = /[^0-7]/.exec(text);
    const value = parseInt(text, 8);
    if (bad) {
      const why = /[89]/.test(bad[0]) ? `: ${bad[0]} is not an octal digit` : "";
      this.error(`expected ${what} in octal, not ${quote(text)}${why}`, token, bad.index);
    } else if (value >= limit) {
      this.error(
        `${quote(text)} is too large for ${what}: the largest is ${octal(limit - 1)}`,
        token,
      );
    } else return value;
    return undefined;
  }

  private error(message: string, token: RegExpExecArray, within = 0): void {
    const { path, place, diagnostics } = this;
    diagnostics.push({
      severity: "error",
      message,
      path,
      ...place,
      column: token.index + within + 1,
      chain: [],
    });
    if (diagnostics.length === MOST_ERRORS) throw InputError.from(diagnostics);
  }
}
