/** Software is known by its words, so that a copy, or the object made from it, is the same. */

import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import type { CoreImage } from "../../asm/formats/image.js";
import type { ObjectSegment, Run } from "../../asm/formats/object.js";
import { lockerVersion } from "../../host/link/locker.js";
import type { Software } from "../../host/setup.js";

/** Added to the identity of a supervisor whose Locker is the user's own, so that a token can ask for it. */
export const OWN_LOCKER = 2 ** 40;

export interface Identity {
  program: number;
  /** Zero on a bare machine. */
  supervisor: number;
}

export function identityOf(software: Software): Identity {
  const supervisor = software.kind === "bare" ? 0 : supervisorIdentity(software.supervisor);
  return { program: programIdentity(software), supervisor };
}

function supervisorIdentity(supervisor: readonly ObjectSegment[]): number {
  return objectsIdentity(supervisor) + (lockerVersion(supervisor) ? 0 : OWN_LOCKER);
}

export function programIdentity(software: Software): number {
  if (software.kind === "bare") return digest(image(software.image));
  const identity = objectsIdentity(software.programs.flatMap(({ objects }) => objects));
  return software.dynamic ? digest(["dynamic", identity]) : identity;
}

export function objectsIdentity(objects: readonly ObjectSegment[]): number {
  return digest(objects.map(object));
}

/** 40 bits, and never zero. Stored tokens depend on exactly what goes into it. */
export function digest(contents: unknown): number {
  const hash = sha256(utf8ToBytes(JSON.stringify(contents)));
  return hash.subarray(0, 5).reduce((number, byte) => number * 256 + byte, 0) || 1;
}

function nonzeroWords(runs: readonly Run[]): [number, number][] {
  const core = new Map<number, number>();
  for (const { offset, words } of runs) words.forEach((word, n) => core.set(offset + n, word));
  return [...core].filter(([, word]) => word !== 0).sort(([a], [b]) => a - b);
}

function image({ runs, starts }: CoreImage): unknown {
  return [nonzeroWords(runs), starts];
}

function object({ mode, rings, sections, definitions, links }: ObjectSegment): unknown {
  const brackets = (given: typeof rings): unknown => [given?.write, given?.read, given?.call];
  return [
    mode,
    brackets(rings),
    sections.map((one) => [one.length, brackets(one.rings), nonzeroWords(one.runs)]),
    definitions.map(({ section, offset, gate }) => [
      section,
      offset,
      gate?.limit,
      gate?.parameters.map(({ kind, words, optional }) => [kind, words, optional]),
    ]),
    links.map(({ target, symbol, addend, tag }) => [Object.entries(target), symbol, addend, tag]),
  ];
}
