/** The whole machine as plain data, and its parts as runs of numbers. */

import { type CorePages, Page } from "./memory/core.js";
import { copyAccounts, copyState, purposeOf } from "./processor/copy.js";
import type { Processor } from "./processor/processor.js";
import { originOf } from "./processor/repeat.js";
import { Phase, Repeat } from "./processor/terms.js";
import { damaged, StateCopier } from "./state.js";
import type { System } from "./system.js";
import { MachineError, type MachineOptions } from "./options.js";
import { isWord, lower } from "./word.js";

/** Raise this, and migrate, whenever a part's list of fields changes, or the meaning of one. */
const FORMAT = 2;

/** It shares nothing that changes with the machine. Nobody may change it: snapshots share pages. */
export interface Snapshot {
  readonly format: number;
  readonly options: MachineOptions;
  /** Every part's state, one after another. */
  readonly state: readonly number[];
  /** Core, 1024 words to a page. */
  readonly pages: CorePages;
  readonly badParity: readonly number[];
  readonly tape: readonly (readonly number[])[];
  /** Typed but not yet read, and printed but not yet taken. */
  readonly input: string;
  readonly inputEnded: boolean;
  readonly output: string;
}

/** A piece of the machine's state that can be copied out and back. Equal states give equal numbers. */
export class Part {
  /** How many numbers it takes. */
  readonly size: number;
  private readonly copier = new StateCopier();

  constructor(private readonly copy: (copier: StateCopier) => void) {
    this.size = this.save(new Float64Array(0), 0);
  }

  /** Returns the index after the last number written. */
  save(values: Float64Array, at: number): number {
    this.copy(this.copier.start(values, at, false));
    return this.copier.at;
  }

  /** Returns the index after the last number read. */
  load(values: Float64Array, at: number): number {
    this.copy(this.copier.start(values, at, true));
    return this.copier.at;
  }
}

/** Everything but core, the tape and the console's text. */
export interface Parts {
  /** Registers, control unit, timer, and signals not yet taken. */
  readonly processors: readonly Part[];
  readonly associativeMemories: readonly Part[];
  /** Controllers, clock and GIOC. */
  readonly shared: Part;
  /** Each processor's time, counters and jitter. */
  readonly processorAccounts: readonly Part[];
  /** The controllers' busy times, and the GIOC's time and counters. */
  readonly sharedAccounts: Part;
}

export function partsOf(system: System): Parts {
  const { processors } = system;
  return {
    processors: processors.map((cpu) => new Part((copier) => copyState(cpu, copier))),
    associativeMemories: processors.map(
      (cpu) => new Part((copier) => cpu.associative.copyState(copier)),
    ),
    shared: new Part((copier) => system.copyState(copier)),
    processorAccounts: processors.map((cpu) => new Part((copier) => copyAccounts(cpu, copier))),
    sharedAccounts: new Part((copier) => system.copyAccounts(copier)),
  };
}

function listed(parts: Parts): Part[] {
  const { processors, associativeMemories, shared, processorAccounts, sharedAccounts } = parts;
  return [...processors, ...associativeMemories, shared, ...processorAccounts, sharedAccounts];
}

function saveParts(parts: Parts): Float64Array {
  const all = listed(parts);
  const values = new Float64Array(all.reduce((size, part) => size + part.size, 0));
  all.reduce((at, part) => part.save(values, at), 0);
  return values;
}

function loadParts(parts: Parts, values: Float64Array): void {
  listed(parts).reduce((at, part) => part.load(values, at), 0);
}

/** Pages and tapes that are known to hold only words, so that each is checked once. */
const sound = new WeakSet<object>();

export function takeSnapshot(system: System, parts: Parts): Snapshot {
  const { typewriter, tape } = system.gioc;
  const pages = system.core.save();
  for (const page of pages) if (page) sound.add(page);
  return {
    format: FORMAT,
    options: system.options,
    state: Array.from(saveParts(parts)),
    pages,
    badParity: [...system.badParity],
    tape,
    input: typewriter.input,
    inputEnded: typewriter.inputEnded,
    output: typewriter.output,
  };
}

function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value);
}

function isPage(page: unknown): boolean {
  if (page === null) return true;
  if (!(page instanceof Float64Array)) return false;
  if (page.length === 1 << Page.Shift && !sound.has(page) && page.every(isWord)) sound.add(page);
  return sound.has(page);
}

export function isTape(tape: unknown): boolean {
  if (!isList(tape)) return false;
  if (!sound.has(tape) && tape.every((record) => isList(record) && [...record].every(isWord))) {
    sound.add(tape);
  }
  return sound.has(tape);
}

export function checkFormat(snapshot: Snapshot): void {
  if (typeof snapshot?.format !== "number" || typeof snapshot.options !== "object") throw damaged();
  if (snapshot.format > FORMAT) throw new MachineError("the saved state is from a newer version");
  if (![1, FORMAT].includes(snapshot.format) || snapshot.options === null) throw damaged();
}

/** In format 1 a repeat in progress had added its bases' words into its index registers. */
function takeBasesFromIndexes(cpu: Processor): void {
  const { repeat, firstPass, onOdd } = cpu;
  // After its first pass, the register of an `rpl` holds only a link.
  if (repeat === Repeat.None || (repeat === Repeat.Link && !firstPass)) return;
  const indexed = !firstPass || purposeOf(cpu) > Phase.Vector ? [cpu.instructionWord] : [];
  if (repeat === Repeat.Double && (onOdd || !firstPass)) indexed.push(onOdd ? cpu.even : cpu.odd);
  for (const word of indexed) {
    const n = lower(word) & 7;
    cpu.x[n] = (cpu.x[n] - originOf(cpu, word)) & 0o777777;
  }
}

/** Changes nothing unless the whole snapshot is sound. */
export function restoreSnapshot(system: System, parts: Parts, snapshot: Snapshot): void {
  const { core, gioc } = system;
  const { state, pages, badParity, input, inputEnded, output } = snapshot;
  const before = saveParts(parts);
  const whole =
    isList(state) &&
    state.length === before.length &&
    state.every((value) => typeof value === "number") &&
    isList(pages) &&
    pages.length === core.dirty.length &&
    [...pages].every(isPage) &&
    isList(badParity) &&
    badParity.every((address) => isWord(address) && address < core.words.length) &&
    isTape(snapshot.tape) &&
    typeof input === "string" &&
    typeof inputEnded === "boolean" &&
    typeof output === "string";
  if (!whole) throw damaged();
  try {
    loadParts(parts, Float64Array.from(state));
  } catch (error) {
    loadParts(parts, before);
    throw error;
  }
  if (snapshot.format === 1) system.processors.forEach(takeBasesFromIndexes);
  core.load(pages);
  gioc.tape = snapshot.tape;
  Object.assign(gioc.typewriter, { input, inputEnded, output });
  system.badParity.clear();
  for (const address of badParity) system.badParity.add(address);
  system.reviewSoundness();
}
