/**
 * A saved machine is a heading line with the format's version and a checksum, then gzipped JSON. It
 * holds the software as well as the snapshot, so it opens whatever the reader was started with.
 */

import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { gzipSync, strFromU8, strToU8 } from "fflate";
import { InputError, isBadInput } from "../text/diagnostic.js";
import { isMachineCopiedAsText, kindOfBytes } from "../text/decode.js";
import { copiedAsText, KIND_NAMES } from "../text/kinds.js";
import { checkObject } from "../asm/formats/object-check.js";
import { Page } from "../emulator/memory/core.js";
import { MachineError } from "../emulator/options.js";
import type { Snapshot } from "../emulator/snapshot.js";
import { isWord } from "../emulator/word.js";
import { decompress, joinBytes } from "./bytes.js";
import { Installation } from "./installation.js";
import { readTape, segmentNumbers, type SegmentNumbers } from "./link/stored-tape.js";
import { ALREADY_LINKED } from "./link/tape.js";
import type { Software } from "./setup.js";

const FORMAT = 1;
const MAGIC = "ge645 machine ";
const HEADING = /^ge645 machine \d+ ([0-9a-f]{64})\n/;

/** Parsed JSON can take many times the room of its text, so both are bounded. */
const MOST_BYTES = 32 * 2 ** 20;
const MOST_PARSED_BYTES = 96 * 2 ** 20;
const PARSED_BYTES = { "{": 80, "[": 80, ":": 40, ",": 24, '"': 8 };

interface Contents {
  software: Software;
  segments?: SegmentNumbers;
  snapshot: Omit<Snapshot, "pages"> & { pages: (number[] | null)[] };
}

/** Whether a file that starts with these bytes is meant to be a saved machine, damaged or not. */
export function isSavedMachine(bytes: Uint8Array): boolean {
  return kindOfBytes(bytes) === "machine";
}

/** `printed` is console output that has been taken already, to be there to take again. */
export function saveMachine(
  { setup, machine, supervisor }: Installation,
  printed = "",
): Uint8Array {
  const snapshot = machine.snapshot();
  const pages = snapshot.pages.map((page) => page && Array.from(page));
  const contents: Contents = {
    software: setup.software,
    segments: supervisor && segmentNumbers(supervisor.contents, supervisor.tape),
    snapshot: { ...snapshot, pages, output: printed + snapshot.output },
  };
  const json = strToU8(JSON.stringify(contents));
  if (isTooLarge(json)) throw new InputError("the program is too large to be saved");
  const body = gzipSync(json, { mtime: 0 });
  return joinBytes([strToU8(`${MAGIC}${FORMAT} ${checksum(body)}\n`), body]);
}

/** Makes a new machine, or throws an InputError that says what is wrong with the file. */
export function restoreMachine(bytes: Uint8Array, path = "the file"): Installation {
  const damaged = (why: string): InputError =>
    new InputError(`${path}: the saved machine is damaged (${why})`);
  const kind = kindOfBytes(bytes);
  if (kind !== "machine") {
    const instead = kind ? `, but ${KIND_NAMES[kind]}` : "";
    throw new InputError(`${path}: this is not a saved machine${instead}`);
  }
  if (isMachineCopiedAsText(bytes)) throw copiedAsText(path);
  const version = parseInt(headingOf(bytes).slice(MAGIC.length), 10);
  if (version > FORMAT) {
    throw new InputError(
      `${path}: the saved machine has format ${version}, from a newer ge645; this one reads format ${FORMAT}`,
    );
  }
  const heading = HEADING.exec(headingOf(bytes));
  if (!heading || version !== FORMAT) throw damaged("its first line is wrong");
  const body = bytes.subarray(heading[0].length);
  if (checksum(body) !== heading[1]) throw damaged("its checksum does not match");
  try {
    return install(parse(body));
  } catch (error) {
    // Past the checksum, only a file that something else wrote can be wrong, and in any way at all.
    if (error instanceof MachineError && error.message.includes("newer")) {
      throw new InputError(`${path}: ${error.message}`);
    }
    throw damaged(isBadInput(error) ? error.message : "its contents are not those of a machine");
  }
}

function headingOf(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes.subarray(0, 128));
}

function checksum(bytes: Uint8Array): string {
  return bytesToHex(sha256(bytes));
}

function isTooLarge(json: Uint8Array): boolean {
  const weights = new Uint8Array(256);
  for (const [mark, bytes] of Object.entries(PARSED_BYTES)) weights[mark.charCodeAt(0)] = bytes;
  let total = 0;
  for (let i = 0; i < json.length; i++) total += weights[json[i]];
  return json.length > MOST_BYTES || total > MOST_PARSED_BYTES;
}

function parse(body: Uint8Array): Contents {
  const json = decompress(body, "gzip", MOST_BYTES);
  ensure(!isTooLarge(json), "size");
  return JSON.parse(strFromU8(json)) as Contents;
}

function install({ software, segments, snapshot }: Contents): Installation {
  checkSoftware(software);
  if (software.kind === "supervised") {
    ensure(segments?.every((number) => number === null || isWord(number)) ?? true, "layout");
    software[ALREADY_LINKED] = readTape(software, snapshot.tape, segments);
  }
  const installation = new Installation({ software, machine: snapshot.options });
  const { machine } = installation;
  ensure(snapshot.pages.length <= machine.coreSize / Page.Words, "core");
  const pages = snapshot.pages.map((page) => {
    ensure(page === null || areWords(page), "core");
    return page && Float64Array.from(page);
  });
  machine.restore({ ...snapshot, pages });
  ensure(Number.isSafeInteger(machine.moment), "moment");
  return installation;
}

function checkSoftware(software: Software): void {
  if (software.kind === "bare") {
    const { image, source } = software;
    const runsAreSound = image.runs.every(({ offset, words }) => isWord(offset) && areWords(words));
    ensure(runsAreSound && areWords(image.starts) && image.starts.length > 0, "core image");
    if (!source) return;
    const { sections } = checkObject(source.object);
    const offsets = source.sectionOffsets;
    return ensure(areWords(offsets) && offsets.length === sections.length, "source");
  }
  const { kind, supervisor, programs, autorun } = software;
  ensure(kind === "supervised" && typeof autorun === "boolean" && programs.length > 0, "software");
  ensure([undefined, true].includes(software.dynamic), "software");
  for (const { name, summary = "" } of programs) {
    ensure(typeof name === "string" && typeof summary === "string", "program");
  }
  [...supervisor, ...programs.flatMap(({ objects }) => objects)].forEach(checkObject);
}

function areWords(values: unknown): boolean {
  return Array.isArray(values) && values.every(isWord);
}

function ensure(condition: boolean, what: string): void {
  if (!condition) throw new InputError(`its ${what} is wrong`);
}
