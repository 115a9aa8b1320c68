/** Shared links. They are stored data: docs/workbench.md gives the format. */

import { deflateSync, strFromU8, strToU8 } from "fflate";
import { seal, unseal } from "../host/bytes.js";
import { isLockerVersion } from "../host/link/package.js";
import { InputError } from "../text/diagnostic.js";
import { grouped } from "../text/wording.js";
import type { Project, Schedule } from "./project.js";

/** Raise this for any change, and go on reading the old. */
const FORMAT = 1;
/** Some browsers take no longer an address. */
const MOST_CHARACTERS = 64_000;
const MOST_BYTES = 2 ** 21;

export interface Link extends Project {
  schedule?: Schedule;
}

/** The fragment of an address, without its `#`. */
export function formatLink(link: Link): string {
  const json = strToU8(JSON.stringify(link));
  const text = `w${FORMAT}-${seal(deflateSync(json, { level: 9 }), [FORMAT])}`;
  if (text.length <= MOST_CHARACTERS && json.length <= MOST_BYTES) return text;
  throw new InputError("This program is too large for a link. Download it, and send the files.");
}

export function parseLink(text: string): Link {
  if (text.length > MOST_CHARACTERS) {
    throw new InputError(
      `This link is too large: the limit is ${grouped(MOST_CHARACTERS)} characters.`,
    );
  }
  const [, format, sealed = ""] = /^w([1-9]\d*)-(.*)$/s.exec(text) ?? [];
  if (Number(format) > FORMAT) throw new InputError("This link is from a newer version of ge645.");
  try {
    const link = JSON.parse(strFromU8(unseal(sealed, [FORMAT], MOST_BYTES))) as Link;
    if (isSound(link)) return link;
  } catch (error) {
    if (error instanceof RangeError) throw new InputError("This link is too large to open.");
  }
  throw new InputError("This link is damaged. Was all of it copied?");
}

function isSound({ name, files, options, locker, schedule }: Link): boolean {
  const isText = (value: unknown): boolean => typeof value === "string";
  const isCount = (value: unknown): boolean =>
    Number.isSafeInteger(value) && (value as number) >= 0;
  const { token = "", steps = [], moment = 0 } = schedule ?? {};
  return (
    [
      name,
      token,
      files[0].path,
      ...[...files, ...(locker ?? [])].flatMap(({ path, text }) => [path, text]),
    ].every(isText) &&
    [options.cpus ?? 0, options.seed ?? 0, moment].every(isCount) &&
    steps.every(([from, mover]) => isCount(from) && (mover === "all" || isCount(mover))) &&
    (locker === undefined
      ? isLockerVersion(options.locker)
      : locker[0].path === options.locker && !isLockerVersion(options.locker)) &&
    [options.console, options.dynamic ?? false].every((one) => typeof one === "boolean")
  );
}
