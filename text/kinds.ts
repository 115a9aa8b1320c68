/** Tells our kinds of file apart by how they begin, whatever they are called. */

import { InputError } from "./diagnostic.js";

export type Kind =
  | "object"
  | "image"
  | "machine"
  | "listing"
  | "numbered"
  | "timeline"
  | "workbench"
  | "report"
  | "source";

export const KIND_NAMES: Readonly<Record<Kind, string>> = {
  object: "an object file",
  image: "a core image",
  machine: "a saved machine",
  listing: "an assembly listing",
  numbered: "a numbered listing",
  timeline: "a timeline",
  workbench: "the workbench's page",
  report: "a JSON report",
  source: "ALM source",
};

const ADVICE: Readonly<Partial<Record<Kind, string>>> = {
  object: "`ge645 run` takes it, and so does the library as { object }",
  image: "`ge645 run` takes it, and so does the library as { image }",
  machine: "`ge645 debug` opens it when it is the only file, and so does Machine.restore",
  listing: "give the source that it was made from",
  numbered: "take the numbers off the front of its lines",
  timeline: "a browser or Perfetto shows it",
  workbench: "a browser shows it",
};

/** How much of a file's text is looked at. */
const HEAD = 1 << 16;

const OPENINGS: readonly [Kind, RegExp][] = [
  ["object", /^ge645 object/],
  ["machine", /^ge645 machine /],
  ["listing", /^\s*ASSEMBLY LISTING OF SEGMENT/],
  ["timeline", /^<!doctype html>[^]{0,400}<title>[^\n]*GE-645 timeline/],
  ["timeline", /^\{"displayTimeUnit":"ns","otherData":/],
  ["workbench", /^<!doctype html>[^]{0,400}<title>GE-645 workbench/],
  ["report", /^\{\s*"(stop|verdict)":/],
];

const IMAGE_LINE = /^(start|[0-7]+)(\s+[0-7]+)+$/i;
/** An address, two marks of relocation and the first digits of a word. */
const LISTED_WORD = /^[0-7]{6}\s+[0-9as]{2}\s+[0-7]+ [0-7]{3}/;
/** Statements that hardly any program is without, and that are no command of the monitor. */
const STATEMENT = /^(\w+:\s*)?(end|bare|dis|(entry|segdef|include|macro|name)\s+[\w.,]+)\s*("|$)/;

/** None for other text, such as a monitor's script or a scrap of source. */
export function kindOf(text: string): Kind | undefined {
  const head = text.slice(0, HEAD);
  const opening = OPENINGS.find(([, pattern]) => pattern.test(head));
  if (opening) return opening[0];
  const lines = head
    .split("\n", 200)
    .map((line) => line.trim())
    .filter(Boolean);
  const code = lines.map((line) => line.split("#")[0].trim()).filter(Boolean);
  if (code.length > 0 && code.every((line) => IMAGE_LINE.test(line))) return "image";
  if (lines.filter((line) => LISTED_WORD.test(line)).length > lines.length / 4) return "listing";
  if (isNumbered(lines)) return "numbered";
  return lines.some((line) => STATEMENT.test(line)) ? "source" : undefined;
}

/** As by `cat -n` or an editor. An image's lines rise too, but go on with a digit or a comment. */
function isNumbered(lines: readonly string[]): boolean {
  const numbers = lines.map((line) => Number(/^\d+(?=[\s:.|]|$)/.exec(line)?.[0]));
  const withText = lines.filter((line) => /^\d+\b[\s:.|]*[^\s\d:.|#]/.test(line));
  const rises = numbers.every((number, n) => n === 0 || number > numbers[n - 1]);
  return lines.length > 1 && rises && withText.length > lines.length / 2;
}

/** Names the text if it is one of our kinds, but not a wanted one. Source may be any text at all. */
export function refuseOtherKinds(text: string, path: string, wanted: readonly Kind[]): void {
  const kind = kindOf(text);
  if (kind === undefined || kind === "source" || wanted.includes(kind)) return;
  const advice = ADVICE[kind] ?? "no command reads it";
  throw new InputError(`${path}: this is ${KIND_NAMES[kind]}; ${advice}`);
}

export function copiedAsText(path: string): InputError {
  return new InputError(
    `${path}: the saved machine is damaged (it was copied as text, which changed its encoding ` +
      "or gave it CRLF line ends); copy it again as a binary file",
  );
}
