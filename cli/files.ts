import * as fs from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute } from "node:path";
import { getSystemErrorMap } from "node:util";
import { InputError } from "../text/diagnostic.js";
import { LIMITS } from "../asm/limits.js";
import { decodeText, kindOfBytes } from "../text/decode.js";
import { KIND_NAMES, type Kind } from "../text/kinds.js";

/** In place of a path, standard input or standard output. */
export const STANDARD = "-";
const MOST_LINKS = 40;

/** Every file that has been read, so that no output can replace one. */
const inputs = new Set<string>();

/** A shell expands `~/` only at the start of a bare word, and the monitor has no shell. */
export function expandHome(path: string): string {
  return path.replace(/^~(?=$|[/\\])/, () => homedir());
}

function identity(file: string | number): string | undefined {
  try {
    const options = { bigint: true } as const;
    const { dev, ino } =
      typeof file === "number" ? fs.fstatSync(file, options) : fs.statSync(file, options);
    return `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}

function because(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}

/** Reads a file or a pipe. No output may then take its place, unless it is a saved machine. */
export function readBytes(path: string): Buffer {
  const limit = LIMITS.objectCharacters;
  const chunks: Buffer[] = [];
  let length = 0;
  let file: number | undefined;
  let source: string | undefined;
  try {
    file = path === STANDARD && !isFile(path) ? 0 : fs.openSync(expandHome(path), "r");
    source = identity(file);
    if (fs.fstatSync(file).isDirectory()) throw new Error("it is a folder, not a file");
    for (let count = -1; count !== 0 && length <= limit; length += count) {
      const chunk = Buffer.allocUnsafe(1 << 16);
      count = fs.readSync(file, chunk);
      chunks.push(count === chunk.length ? chunk : Buffer.from(chunk.subarray(0, count)));
    }
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${because(error)}`);
  } finally {
    if (file) fs.closeSync(file);
  }
  if (length > limit) throw new InputError(`${path}: larger than the limit of ${limit >> 20} MiB`);
  const bytes = Buffer.concat(chunks);
  if (source && kindOfBytes(bytes) !== "machine") inputs.add(source);
  return bytes;
}

export function readText(path: string, wanted: readonly Kind[] = []): string {
  return decodeText(readBytes(path), path, wanted);
}

export function isFile(path: string): boolean {
  try {
    return !fs.statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Where a chain of links ends, whether or not there is a file there yet. */
function throughLinks(path: string): string {
  for (let links = 0; links < MOST_LINKS; links++) {
    if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
    const target = fs.readlinkSync(path);
    // `join` would cancel a `..` against a folder that is itself a link.
    path = isAbsolute(target) ? target : `${dirname(path)}/${target}`;
  }
  throw new Error("its links go round in a circle");
}

/** What an output would destroy. An empty file, a device or a pipe holds nothing. */
function kindAt(path: string): Kind | undefined {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size === 0) return undefined;
  const head = Buffer.alloc(1 << 16);
  const file = fs.openSync(path, "r");
  try {
    const kind = kindOfBytes(head.subarray(0, fs.readSync(file, head)));
    return kind ?? ([path, throughLinks(path)].some(isAlm) ? "source" : undefined);
  } finally {
    fs.closeSync(file);
  }
}

function isAlm(path: string): boolean {
  return /\.alm$/i.test(path);
}

/**
 * Refuses an output path before any long work is done for it. Read the inputs first. An output may
 * replace one of its own kind, but no input, no source and no other kind of our files.
 */
export function checkOutput(path: string, kind: Kind = "timeline"): void {
  const file = expandHome(path);
  const existing = identity(file);
  try {
    if (path === STANDARD) throw new Error("this cannot go to standard output; ./- names a file");
    if (existing && inputs.has(existing)) throw new Error("it is one of the inputs");
    if (/^$|\/$/.test(file) || (existing && !isFile(file))) {
      throw new Error("it is a folder, not a file");
    }
    fs.accessSync(existing ? file : `${dirname(throughLinks(file))}/.`, fs.constants.W_OK);
    const old = isStandardOutput(file) ? undefined : kindAt(file);
    if (old && (old !== kind || old === "source")) {
      throw new Error(`it is ${KIND_NAMES[old]}; delete it first if it is not wanted`);
    }
  } catch (error) {
    throw new InputError(`cannot write ${path}: ${because(error)}`);
  }
}

/** As /dev/stdout is. To replace that file would lose whatever else goes there. */
function isStandardOutput(path: string): boolean {
  return identity(path) === (identity(1) ?? "");
}

/** Writes the whole file or leaves it as it was. */
export function writeOutput(path: string, contents: string | Uint8Array): void {
  const head = typeof contents === "string" ? Buffer.from(contents.slice(0, 1 << 16)) : contents;
  checkOutput(path, kindOfBytes(head) ?? "source");
  const file = expandHome(path);
  if (isStandardOutput(file)) return void process.stdout.write(contents);
  let draft: string | undefined;
  try {
    const old = fs.statSync(file, { throwIfNoEntry: false });
    // A device or a pipe cannot be replaced, and a link should stay one.
    if (old && !old.isFile()) return fs.writeFileSync(file, contents);
    const target = throughLinks(file);
    draft = `${dirname(target)}/.${basename(target).slice(0, 100)}.${process.pid}.tmp`;
    fs.writeFileSync(draft, contents, { mode: old?.mode, flush: true });
    fs.renameSync(draft, target);
  } catch (error) {
    if (draft && isFile(draft)) fs.rmSync(draft);
    throw new InputError(`cannot write ${path}: ${because(error)}`);
  }
}
