import { InputError } from "../../text/diagnostic.js";
import { LIMITS, LimitError } from "../limits.js";
import { checkObject } from "./object-check.js";
import type { ObjectSegment } from "./object.js";
import { asciiJson } from "../../text/wording.js";

// An object file is a heading line with the format's version and a checksum, then a line of JSON.

const OBJECT_FORMAT = 1;
const MAGIC = "ge645 object";
const HEADING = /^ge645 object (\d{1,9}) ([0-9a-f]{8})[ \t]*\r?\n/;

/** Whether the text is meant to be an object file, damaged or not. */
export function isObjectFile(text: string): boolean {
  return text.startsWith(MAGIC);
}

export function serializeObject(object: ObjectSegment): string {
  const json = asciiJson(object);
  if (json.length > LIMITS.objectCharacters - 100) {
    const { message } = new LimitError("bytes for an object file", LIMITS.objectCharacters);
    throw new InputError(`${object.files[0].path}: ${message}`);
  }
  return `${MAGIC} ${OBJECT_FORMAT} ${checksum(json)}\n${json}\n`;
}

/** Reads an object file, or throws an InputError that says what is wrong with it. */
export function parseObject(text: string, path: string): ObjectSegment {
  const damaged = (why: string): InputError =>
    new InputError(`${path}: the object file is damaged (${why}); assemble its source again`);
  if (!isObjectFile(text)) throw new InputError(`${path}: this is not a ge645 object file`);
  const version = Number(/^ge645 object (\d{1,9})\b/.exec(text)?.[1]);
  if (version > OBJECT_FORMAT) {
    throw new InputError(
      `${path}: the object file has format ${version}, from a newer ge645; this one reads format ${OBJECT_FORMAT}`,
    );
  }
  const heading = HEADING.exec(text);
  if (!heading || version < 1) throw damaged("its first line is wrong");
  const json = text.slice(heading[0].length).trim();
  if (checksum(json) !== heading[2]) throw damaged("its checksum does not match");
  try {
    return checkObject(JSON.parse(json));
  } catch (error) {
    if (error instanceof SyntaxError) throw damaged("it is not JSON");
    throw error instanceof InputError ? damaged(error.message) : error;
  }
}

/** 32-bit FNV-1a. */
function checksum(text: string): string {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, "0");
}
