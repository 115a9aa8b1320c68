/**
 * Decides what to compile, and installs it. A *region* is the hot units in a short stretch of code,
 * or the rest of a repeat that was broken off, as one function that does not stop between cycles.
 */

import type { Processor } from "../../processor/processor.js";
import type { System } from "../../system.js";
import type { Image } from "../image.js";
import { Budget } from "./budget.js";
import type { Profile } from "./profile.js";
import { RegionGenerator } from "./region-generator.js";
import { Entry, Key } from "../resident/terms.js";
import { MOST_REPEATED, Translator } from "./translator.js";
import {
  decoded,
  instructionsOf,
  isPatchOf,
  passAt,
  type Placed,
  type Unit,
  unitAt,
} from "./unit.js";
import { encodeModule, INVOKED } from "../wasm/binary.js";
import type { Heap } from "../wasm/heap.js";
import { compile, instantiate, type Memory, type Table } from "../wasm/host.js";
import type { Tree } from "../wasm/program.js";

/** What making a region takes. */
export interface RegionContext {
  readonly system: System;
  readonly image: Image;
  readonly heap: Heap;
  readonly profile: Profile;
  readonly memory: Memory;
  readonly table: Table;
}

/** Code that has been replaced is never freed piecemeal: at this many regions, it all goes. */
const MOST_REGIONS = 2000;
/** More than the latches of one region take. */
const REGION_BYTES = 64 * (Entry.Labels + MOST_REPEATED);
/** A region is within an aligned stretch of this many words. V8 makes poor code of a longer one. */
const WINDOW = Entry.Labels;

/** Floating operations that one region may inline. */
const MOST_HEAVY = 40;

/** The pass that the processor is about to begin, if it is between two. */
function nextPass(cpu: Processor): Placed[] | undefined {
  // An edited snapshot can put a processor in states that no program reaches.
  return cpu.onOdd === ((cpu.ic & 1) === 1) ? passAt(cpu, cpu.ic, cpu.repeat) : undefined;
}

export class Regions {
  count = 0;
  private readonly entries: Int32Array;
  private readonly budget: Budget;
  /** Under `key`, how often it has been found hot; under `~key`, how often its region guessed wrong. */
  private readonly attempts = new Map<number, number>();
  /** By key, as each was last compiled. */
  private readonly units = new Map<number, Unit>();
  /** The keys of each region, by its place in the table. */
  private readonly keys: number[][] = [];
  /** Where the first region goes in the table, and its units' latches in the heap. */
  private readonly firstIndex: number;
  private readonly firstLatches: number;

  constructor(private readonly context: RegionContext) {
    const { image, heap, table } = context;
    this.entries = new Int32Array(heap.buffer, image.names.ENTRIES, Key.Count);
    this.budget = new Budget(context.profile, context.system.moment);
    this.firstIndex = table.grow(MOST_REGIONS);
    this.firstLatches = heap.frozenFrom = heap.next;
  }

  /** The processor is at the key, which has become hot. */
  compile(cpu: Processor, key: number): void {
    const { context, entries } = this;
    const repeating = key >= 2 * Key.Repeats;
    this.context.profile.cool(key);
    const pass = repeating ? nextPass(cpu) : undefined;
    if (repeating && !pass) return;
    const cost = this.budget.quote(cpu, repeating ? [cpu] : this.gather(cpu, key));
    if (cost === undefined || !this.attempt(key)) return;
    this.budget.spend(cost);
    const earlier = repeating ? undefined : this.units.get(key);
    if (earlier && !earlier.patched && isPatchOf(unitAt(cpu.words, cpu.address, cpu.ic), earlier)) {
      this.units.set(key, { ...earlier, patched: true });
      this.drop(key);
    }
    if (this.count === MOST_REGIONS || context.heap.next + REGION_BYTES > context.heap.end)
      this.forget();
    const index = this.firstIndex + this.count++;
    const entry = index << Entry.LabelBits;
    const translator = new Translator(context, cpu, key);
    const units = repeating ? [cpu] : this.gather(cpu, key);
    this.keys[index] = units.map(({ ic }) => key + 2 * (ic - cpu.ic));
    this.keys[index].forEach((one, label) => {
      entries[one] = entry + label;
      if (!repeating) this.units.set(one, units[label]);
    });
    const body = pass ? translator.repeat(pass) : translator.units(units, entry);
    this.install(index, cpu, body, this.tooManyToInline(units));
  }

  /** Has the region that holds a key compiled afresh. */
  retract(key: number): void {
    this.context.profile.cool(key);
    if (this.attempt(~key)) this.drop(key);
  }

  private drop(key: number): void {
    const index = this.entries[key] >> Entry.LabelBits;
    for (const one of this.keys[index] ?? []) {
      if (this.entries[one] >> Entry.LabelBits === index) this.entries[one] = 0;
      this.attempts.delete(one);
    }
  }

  /** Counts an attempt, and allows only the 1st, 2nd, 4th and so on: changing code is compiled ever more rarely. */
  private attempt(key: number): boolean {
    const attempts = (this.attempts.get(key) ?? 0) + 1;
    this.attempts.set(key, attempts);
    return (attempts & (attempts - 1)) === 0;
  }

  private forget(): void {
    this.entries.fill(0);
    this.context.profile.forget();
    this.attempts.clear();
    this.units.clear();
    this.count = 0;
    this.context.heap.next = this.firstLatches;
  }

  /** The unit about to be fetched, and the warm ones round it that have no region. */
  private gather({ words, address, ic }: Processor, key: number): Unit[] {
    const units = [];
    for (let other = ic & -WINDOW; other <= (ic | (WINDOW - 1)); other++) {
      const itsKey = key + 2 * (other - ic);
      const at = address + other - ic;
      const free = at < words.length && this.entries[itsKey] === 0;
      if (other !== ic && !(free && this.context.profile.isWarm(itsKey, key))) continue;
      units.push({ ...unitAt(words, at, other), patched: this.units.get(itsKey)?.patched });
    }
    return units;
  }

  /** A long run of floating arithmetic takes seconds to compile, and outgrows the host's caches. */
  private tooManyToInline(units: readonly Unit[]): number[] {
    const heavy = units
      .flatMap(instructionsOf)
      .map(({ word }) => decoded(word))
      .filter(
        ({ family, access, time }) => family === "floating" && access !== "write" && time > 2000,
      );
    if (heavy.length <= MOST_HEAVY) return [];
    return [...new Set(heavy)].map(({ mnemonic }) => this.context.image.operations[mnemonic]);
  }

  private install(index: number, { pbr, ic }: Processor, body: Tree, called: number[]): void {
    const { image, table, memory } = this.context;
    const imports = [image.names.detour, ...called];
    const name = `${pbr.toString(8)}|${ic.toString(8)}`;
    const definition = new RegionGenerator(this.context, imports).region(name, body);
    const signatures = imports.map((routine) => ({
      ...INVOKED,
      result: image.routines[routine].result,
    }));
    const module = compile(encodeModule(signatures, [definition]));
    const functions = instantiate(
      module,
      memory,
      imports.map((routine) => table.get(routine)),
    );
    table.set(index, functions.get(imports.length));
  }
}
