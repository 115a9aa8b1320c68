import { HALF, WORD } from "../../emulator/word.js";
import { InputError } from "../../text/diagnostic.js";
import { LIMITS } from "../limits.js";
import {
  GATE_LIMITS,
  LINK_SECTION,
  type ObjectSegment,
  type RingBrackets,
  type SourcePosition,
} from "./object.js";

/** Says whether a value has the right shape; records throw instead, to name the field. */
type Check = (value: unknown) => boolean;

const integer =
  (least: number, most: number): Check =>
  (value) =>
    typeof value === "number" && Number.isInteger(value) && value >= least && value <= most;
const oneOf =
  (...choices: unknown[]): Check =>
  (value) =>
    choices.includes(value);
const optional =
  (check: Check): Check =>
  (value) =>
    value === undefined || check(value);
const matching =
  (pattern: RegExp): Check =>
  (value) =>
    typeof value === "string" && pattern.test(value);
const list =
  (check: Check, least = 0, most = Infinity): Check =>
  (value) =>
    Array.isArray(value) && value.length >= least && value.length <= most && value.every(check);

function record(fields: Record<string, Check>): Check {
  const checks = Object.entries(fields);
  return (value) => {
    if (typeof value !== "object" || value === null || Array.isArray(value)) return false;
    for (const [name, check] of checks)
      ensure(check((value as Record<string, unknown>)[name]), name);
    return true;
  };
}

function ensure(condition: boolean, field: string): void {
  if (!condition) throw new InputError(`its field '${field}' is missing or wrong`);
}

const flag = oneOf(true, false);
const offset = integer(0, HALF - 1);
const length = integer(0, HALF);
const word = integer(0, WORD - 1);
const ring = integer(0, 63);
const index = integer(0, Number.MAX_SAFE_INTEGER);
const counted = integer(1, Number.MAX_SAFE_INTEGER);
const name = matching(/^[A-Za-z_.][\w.]*$/);
const half = oneOf("upper", "lower");
const rings = optional(record({ write: ring, read: ring, call: ring }));
const position = { file: index, line: counted, column: counted };

const section = record({
  kind: oneOf("text", "link", "shared"),
  name: matching(/./s),
  length,
  runs: list(record({ offset, words: list(word, 1) })),
  absolute: flag,
  hasStatic: flag,
  rings,
  relocations: list(record({ offset, half })),
  dataRelocations: list(record({ offset, half, section: index })),
  lines: list(record({ ...position, offset, length, data: optional(oneOf(true)) })),
});

const parameter = record({
  kind: oneOf("read", "write", "pointer", "list"),
  words: length,
  optional: flag,
});

const definition = record({
  name,
  section: index,
  offset: length,
  entry: optional(length),
  gate: optional(
    record({ parameters: list(parameter, 0, GATE_LIMITS.parameters), limit: optional(ring) }),
  ),
});

const link = record({
  offset,
  target: record({
    segment: optional(matching(/^[\w.$-]+$/)),
    section: optional(index),
    base: optional(integer(0, 7)),
  }),
  symbol: optional(name),
  addend: integer(-HALF, HALF),
  tag: integer(0, 0o77),
  position: record(position),
  references: list(record({ section: index, offset })),
});

const segment = record({
  name: matching(/./s),
  mode: oneOf("slave", "master", "execute-only"),
  bare: flag,
  firstWord: offset,
  linkagePointer: optional(offset),
  rings,
  sections: list(section, 2, 2 + LIMITS.sharedSegments),
  definitions: list(definition),
  links: list(link),
  firstReference: optional(list(link, 1, 2)),
  symbols: list(
    record({
      name,
      kind: oneOf("label", "constant", "temp"),
      value: word,
      section: optional(index),
    }),
  ),
  files: list(record({ path: matching(/^/), lines: list(matching(/^[^\n]*$/)) }), 1),
});

/** Checks every field of what should be an object, and all that one field says of another. */
export function checkObject(value: unknown): ObjectSegment {
  ensure(segment(value), "name");
  const object = value as ObjectSegment;
  const { sections, files } = object;
  const inSource = ({ file, line }: SourcePosition): boolean =>
    line <= (files[file]?.lines.length ?? 0);
  const fits = (n: number, at: number, words: number): boolean =>
    n < sections.length && at + words <= sections[n].length;

  ensure(inOrder(object.rings), "rings");
  ensure(
    object.linkagePointer === undefined || fits(0, object.linkagePointer, 2),
    "linkagePointer",
  );
  sections.forEach((each, n) => {
    ensure(each.kind === (["text", "link"][n] ?? "shared"), "kind");
    ensure(inOrder(each.rings), "rings");
    let end = 0;
    for (const run of each.runs) {
      ensure(run.offset >= end && fits(n, run.offset, run.words.length), "runs");
      end = run.offset + run.words.length;
    }
    ensure(
      each.relocations.every((r) => fits(n, r.offset, 1)),
      "relocations",
    );
    ensure(
      each.dataRelocations.every((r) => fits(n, r.offset, 1) && fits(r.section, 0, 0)),
      "dataRelocations",
    );
    ensure(
      each.lines.every((line) => inSource(line) && fits(n, line.offset, line.length)),
      "lines",
    );
  });
  for (const { section: n, entry, gate } of object.definitions) {
    ensure(fits(n, 0, 0) && (entry === undefined ? !gate : n === LINK_SECTION), "definitions");
    gate?.parameters.forEach(({ kind, words, optional: isOptional }, i, all) => {
      ensure(kind === "list" ? words === 0 : words >= 1 && words <= GATE_LIMITS[kind], "words");
      ensure(isOptional || !all[i - 1]?.optional, "optional");
    });
  }
  for (const each of object.links.concat(object.firstReference ?? [])) {
    const { target } = each;
    const keys = Object.keys(target);
    ensure(keys.length === 1 && ["segment", "section", "base"].includes(keys[0]), "target");
    ensure(
      "section" in target
        ? fits(target.section, 0, 0)
        : "segment" in target || each.symbol !== undefined,
      "target",
    );
    const isPlaced = each.offset % 2 === 0 && fits(LINK_SECTION, each.offset, 2);
    ensure(
      (isPlaced || object.firstReference?.includes(each) === true) && inSource(each.position),
      "links",
    );
    ensure(
      each.references.every((r) => fits(r.section, r.offset, 1)),
      "references",
    );
  }
  ensure(
    object.symbols.every((s) =>
      s.section === undefined ? s.kind !== "label" : fits(s.section, 0, 0),
    ),
    "symbols",
  );
  return object;
}

function inOrder(brackets: RingBrackets | undefined): boolean {
  return !brackets || (brackets.write <= brackets.read && brackets.read <= brackets.call);
}
