/** The guest's software as each release had it, for the tokens that were made with it. */

import { strFromU8 } from "fflate";
import { assemble, type Source } from "../../asm/assemble.js";
import type { ObjectSegment } from "../../asm/formats/object.js";
import { decompress, fromBase64 } from "../bytes.js";
import { SUPERVISORS } from "./assembled.js";
import { FILES } from "./assets.js";
import { SYSTEM_INCLUDES, systemInclude, type Files, type LockerVersion } from "./package.js";
import { RELEASED } from "./released.js";

/** Stored for good, so it may gain fields but never lose or change one. */
export interface Release {
  /** Each object is JSON, so that every run gets a copy of its own. */
  supervisors: Readonly<Record<LockerVersion, readonly string[]>>;
  /** The supervisor's include files, and the bundled programs. */
  files: Files;
}

const opened: Release[] = [];

/** Today's software, then each release's, newest first. One is unpacked only if it is reached. */
export function* releases(): Generator<Release> {
  yield { supervisors: SUPERVISORS, files: FILES };
  for (const [n, data] of RELEASED.entries()) {
    yield (opened[n] ??= JSON.parse(strFromU8(decompress(fromBase64(data), "gzip"))) as Release);
  }
}

/**
 * An object holds its sources. This assembles them again, with the supervisor's include files
 * taken from `files` or, with none given, as the object has them.
 */
export function reassemble(object: ObjectSegment, files?: Files): ObjectSegment | undefined {
  const [main, ...included] = object.files.map(({ path, lines }) => ({
    path,
    text: lines.join("\n"),
  }));
  const include = (name: string, from: string): Source | undefined => {
    const named = included.filter(
      ({ path }) => path.split(/[/\\]/).at(-1) === name.split("/").at(-1),
    );
    const beside = from.replace(/[^/\\]*$/, "") + name;
    const had = named.find(({ path }) => path === beside) ?? named.at(0);
    const isUsers = had && !had.path.startsWith(SYSTEM_INCLUDES);
    return isUsers || !files ? had : systemInclude(name, files);
  };
  return main && assemble(main, { include }).object;
}
