import * as fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { getSystemErrorMap } from "node:util";
import { InputError } from "../text/diagnostic.js";
import { LIMITS } from "../asm/limits.js";
import { decodeText } from "../text/decode.js";

/** Every file that has been read, so that no output can replace one. */
const inputs = new Set<string>();

function identity(path: string): string | undefined {
  try {
    const { dev, ino } = fs.statSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}

function because(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}

/** Reads a file or a pipe. Unless it is `replaceable`, no output may then take its place. */
export function readBytes(path: string, { replaceable = false } = {}): Buffer {
  const limit = LIMITS.objectCharacters;
  const chunks: Buffer[] = [];
  let length = 0;
  let file: number | undefined;
  try {
    file = fs.openSync(path, "r");
    if (fs.fstatSync(file).isDirectory()) throw new Error("it is a folder, not a file");
    for (let count = -1; count !== 0 && length <= limit; length += count) {
      const chunk = Buffer.allocUnsafe(1 << 16);
      count = fs.readSync(file, chunk);
      chunks.push(count === chunk.length ? chunk : Buffer.from(chunk.subarray(0, count)));
    }
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${because(error)}`);
  } finally {
    if (file !== undefined) fs.closeSync(file);
  }
  if (length > limit) throw new InputError(`${path}: larger than the limit of ${limit >> 20} MiB`);
  if (!replaceable) inputs.add(identity(path) ?? "");
  return Buffer.concat(chunks);
}

export function readText(path: string): string {
  return decodeText(readBytes(path), path);
}

export function isFile(path: string): boolean {
  try {
    return !fs.statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Refuses an output path before any long work is done for it. Read the inputs first. */
export function checkOutput(path: string): void {
  const refuse = (why: string): never => {
    throw new InputError(`cannot write ${path}: ${why}`);
  };
  const existing = identity(path);
  if (existing && inputs.has(existing)) refuse("it is one of the inputs");
  if (path === "" || (existing && !isFile(path))) refuse("it is a folder, not a file");
  try {
    fs.accessSync(existing ? path : `${dirname(resolve(path))}/.`, fs.constants.W_OK);
  } catch (error) {
    refuse(because(error));
  }
}

/** Writes the whole file or leaves it as it was. */
export function writeOutput(path: string, contents: string | Uint8Array): void {
  checkOutput(path);
  let draft: string | undefined;
  try {
    const old = fs.statSync(path, { throwIfNoEntry: false });
    // A device or a pipe cannot be replaced, and a link should stay one.
    if (old && !old.isFile()) return fs.writeFileSync(path, contents);
    const target = old ? fs.realpathSync(path) : path;
    draft = join(dirname(target), `.${basename(target).slice(0, 100)}.${process.pid}.tmp`);
    fs.writeFileSync(draft, contents, { mode: old?.mode, flush: true });
    fs.renameSync(draft, target);
  } catch (error) {
    if (draft && isFile(draft)) fs.rmSync(draft);
    throw new InputError(`cannot write ${path}: ${because(error)}`);
  }
}
