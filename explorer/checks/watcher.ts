/**
 * Watches the instructions of a step for what the checks need to know: calls of the Locker, who holds
 * a lock, and who is in an exclusive section. It keeps that in notes, which are part of the state.
 */

import { DECODED } from "../../emulator/instructions/table.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { Fault } from "../../emulator/processor/faults.js";
import { decodeSnapshot } from "../../emulator/processor/scu.js";
import { scramble } from "../state/hash.js";
import { Mode, Phase } from "../../emulator/processor/terms.js";
import { fromHalves, HALF, lower } from "../../emulator/word.js";
import { isLeaving, lockerCall, lockerEntries } from "../../host/inspect/locker-call.js";
import { unspokenStatus } from "../../host/inspect/locker-call.js";
import { semaphoreLibrary } from "../../host/inspect/semaphores.js";
import { pointerIn } from "../../host/inspect/tables.js";
import { Target } from "../../host/inspect/target.js";
import type { Installation } from "../../host/installation.js";
import type { Pointer } from "../../host/link/segments.js";
import { Role, type Memory } from "../state/memory.js";
import type { SavedPart } from "../state/parts.js";
import { Half, IN_TURN, type Recorder } from "../state/recorder.js";
import type { Sharing } from "../state/sharing.js";
import type { SupervisorMap } from "../state/supervisor-map.js";
import { callerOf } from "../../host/inspect/backtrace.js";
import { Holders } from "./holders.js";
import type { Properties } from "./properties.js";

/** What an instruction is to a call of the Locker, or of a semaphore. */
export const enum Call {
  Neither,
  Begins,
  Ends,
}

/** Something that may deserve a warning, so many moments into a step. */
export type Sighting = { readonly moments: number } & (
  | { readonly refusal: string; readonly details: number[] }
  | { readonly exitOf: number }
  | { readonly cycleAt: number }
);

/** The notes of one process, or of one bare processor. */
const enum Note {
  /** 0, or 1 in a call of the Locker, or 2 plus the lock's address if the call may wait for ever. */
  Call,
  LocksHeld,
  /** 1 in a call of P or V that can be taken whole. */
  Semaphore,
  /** Plus a section: 0 outside it, 1 inside, or 2 plus the return point of a call made from it. */
  Inside,
}

/** What is kept of a call of the Locker until it returns. Only warnings use it, so it is not hashed. */
const enum Kept {
  Lock,
  /** A pointer to it; or, for a reset that asks for none, what it would be. */
  Status,
  IsReset,
  Size,
}

const SP = 6;
const STAC = DECODED.findIndex(({ mnemonic }) => mnemonic === "stac");

export class Watcher {
  /** Of the step that is being run. */
  sightings: Sighting[] = [];
  readonly hasSections: boolean;
  /** Physical addresses: of the locks, of the words that `stac` has used, and of those written under a lock. */
  readonly locks = new Set<number>();
  readonly stacWords = new Set<number>();
  readonly guarded = new Set<number>();
  /** Only with a Locker of the user's own. */
  readonly holders?: Holders;
  private readonly target: Target;
  private readonly notes: number;
  private readonly notesEach: number;
  private readonly kept: number;
  /** For each channel, whether its alarm is the Locker's own. */
  private readonly alarmNotes: number;
  /** By segment number: the program's own procedures, and those that run in their caller's ring. */
  private readonly programs = new Set<number>();
  private readonly libraries = new Set<number>();
  private readonly locker = { segment: -1, entries: [] as number[], wait: 0 };
  private readonly semaphores = { segment: -1, entries: [] as (number | undefined)[] };
  private readonly hcs = { segment: -1, birth: 0, exit: 0 };
  private readonly inhibitCounter = { segment: -1, word: 0 };

  constructor(
    installation: Installation,
    private readonly memory: Memory,
    private readonly sharing: Sharing,
    private readonly recorder: Recorder,
    private readonly properties: Properties,
    private readonly map: SupervisorMap | undefined,
    /** Whether the Locker's own alarms may ring early. */
    private readonly allAlarms: boolean,
  ) {
    this.target = new Target(installation);
    this.hasSections = properties.sections.length > 0;
    this.notesEach = Note.Inside + properties.sections.length;
    this.notes = memory.allocate((map?.slots ?? 7) * this.notesEach, Role.Note);
    this.alarmNotes = memory.allocate(map ? map.slots * map.channel.limit : 0, Role.Traced);
    this.kept = memory.allocate((map?.slots ?? 0) * Kept.Size, Role.Traced);
    if (!map) return;
    const { at, tape, lockerKind } = map.supervisor;
    if (lockerKind === "own") this.holders = new Holders(memory, recorder, map);
    for (const { number, program, access, name, section } of tape.segments) {
      if (program) this.programs.add(number);
      else if (access.read > 1) this.libraries.add(number);
      else if (name === "locker" && section.kind === "text") this.locker.segment = number;
    }
    Object.assign(this.locker, { entries: lockerEntries(map.supervisor), wait: at("locker$wait") });
    this.hcs = { segment: at("seg.hcs"), birth: at("hcs$begin_process"), exit: at("hcs$end_well") };
    this.inhibitCounter = { segment: at("seg.stack") + 1, word: at("stack.inhibit") };
    // P and V do their work under a lock, so only a quit or a destruction could split one.
    const library = semaphoreLibrary(map.supervisor);
    const links = tape.segments.flatMap(({ program, object }) => (program ? object.links : []));
    if (library && !links.some(({ symbol }) => /^(quit|destroy)(_group)?$/.test(symbol ?? ""))) {
      const entries = library.object.definitions.map(({ entry }) => entry);
      this.semaphores = { segment: library.start.segment!, entries };
    }
  }

  // During a step.

  /** Call before each instruction begins. */
  instruction(cpu: Processor, moments: number): Call {
    const { locker, hcs, recorder } = this;
    if (cpu.pbr === hcs.segment && (cpu.ic === hcs.exit || cpu.ic === hcs.birth) && !cpu.inVector) {
      const entry = this.entryOn(cpu);
      if (cpu.ic === hcs.exit) {
        this.sightings.push({ moments, exitOf: recorder.peek(entry + this.map!.apte.id) });
      } else {
        for (let n = 0; n < this.notesEach; n++) recorder.note(this.notesOf(cpu) + n, 0);
        this.holders?.release(entry);
      }
    }
    if (cpu.pbr === this.semaphores.segment && !cpu.inVector) return this.inSemaphore(cpu);
    if (cpu.pbr !== locker.segment || cpu.inVector) return Call.Neither;
    if (locker.entries.includes(cpu.ic)) {
      const call = this.beginCall(cpu);
      recorder.note(this.notesOf(cpu) + Note.Call, call);
      // In a program that ends, the rest would end, and leave a deadlock for all to see.
      if (this.properties.endless && this.closesCycle(cpu, call)) {
        this.sightings.push({ moments, cycleAt: call - 2 });
      }
      return Call.Begins;
    }
    if (!isLeaving(cpu, this.map!.supervisor, (at) => this.read(cpu, at, Half.Upper))) {
      return Call.Neither;
    }
    this.endCall(cpu, moments);
    recorder.note(this.notesOf(cpu) + Note.Call, 0);
    return recorder.peek(this.notesOf(cpu) + Note.Semaphore) ? Call.Neither : Call.Ends;
  }

  private inSemaphore(cpu: Processor): Call {
    const begins = this.semaphores.entries.includes(cpu.ic);
    if (!begins && DECODED[lower(cpu.instructionWord) >> 8].mnemonic !== "rtcd")
      return Call.Neither;
    this.recorder.note(this.notesOf(cpu) + Note.Semaphore, Number(begins));
    return begins ? Call.Begins : Call.Ends;
  }

  /** The entry of the processor's process if that is in a call of the Locker, P or V, or else 0. */
  caller(cpu: Processor): number {
    const entry = this.map ? this.entryOn(cpu) : 0;
    const note = (n: Note): number => this.recorder.peek(this.notesOf(cpu) + n);
    return entry && (note(Note.Call) || note(Note.Semaphore)) && entry;
  }

  /** Call before each store. */
  storing(cpu: Processor, first: number, last: number, site: number): void {
    const { map, recorder, properties } = this;
    if (!(this.memory.roles[first] & Role.Contested)) return;
    if (cpu.phase === Phase.Alter && cpu.code >> 8 === STAC) this.stacWords.add(first);
    for (let address = first; address <= last && site !== IN_TURN; address++) {
      if (properties.words.has(address)) this.sharing.learn(address, site);
    }
    if (!map) return;
    if (this.holders && recorder.peek(this.notesOf(cpu) + Note.Call) === 1) this.endHold(cpu);
    if (cpu.mode !== Mode.Slave) return this.noteAlarm(cpu, first, last > first, site);
    const held = this.notesOf(cpu) + Note.LocksHeld;
    if (this.isProgram(cpu.pbr) && recorder.peek(held) > 0) this.guarded.add(first).add(last);
  }

  /** Whether it matters to a signal on which side of the next cycle it lands. */
  mayBeSeen(cpu: Processor): boolean {
    const { address, tbr, ca, phase } = cpu;
    if (this.memory.roles[address] & Role.Contested) return !this.map!.isInTables(address);
    const { segment, word } = this.inhibitCounter;
    return tbr === segment && ca === word && phase === Phase.Alter;
  }

  /** Whether a segment has one place in core, for every process. */
  isOnTape(segment: number): boolean {
    return this.map?.supervisor.tape.addresses.has(segment) ?? false;
  }

  /** What has brought a processor into ring 0: a number for the place of the call, or else none. */
  callServed(cpu: Processor): number | undefined {
    const { map, recorder } = this;
    const pds = this.target.physical({ segment: map!.supervisor.at("seg.pds"), word: 0 }, cpu)!;
    const [cause, ic, sp] = [map!.scu + 2, map!.scu + 3, map!.bases + SP].map((offset, n) =>
      recorder.peek(pds + offset, n === 0 ? Half.Both : Half.Upper),
    );
    const { interrupt, number, pbr } = decodeSnapshot([0, 0, cause, 0, 0, 0]);
    if (interrupt || number === Number(Fault.TimerRunout)) return undefined;
    return scramble((pbr << 18) | ic) + sp;
  }

  begin(cpu: Processor): number {
    return this.hasSections ? this.track(cpu) : 0;
  }

  /** Brings the notes of sections up to date. Returns a bit for each that the processor is in. */
  track(cpu: Processor): number {
    const { map, recorder, target } = this;
    if (map && this.entryOn(cpu) === 0) return 0;
    const notes = this.notesOf(cpu) + Note.Inside;
    const appends = !map && cpu.mode !== Mode.Absolute;
    const segment = map && cpu.pbr;
    const word = appends ? target.physical({ segment: cpu.pbr, word: cpu.ic }, cpu)! : cpu.ic;
    const returnPoint = 2 + (cpu.pbr % 256) * HALF + cpu.ic;
    const calls = cpu.atBoundary && DECODED[lower(cpu.instructionWord) >> 8].mnemonic === "stcd";
    let mask = 0;
    this.properties.sections.forEach((section, n) => {
      let note = recorder.peek(notes + n);
      if (note > 1 ? note === returnPoint : !map || this.programs.has(cpu.pbr)) {
        const isIn = segment === section.segment && word >= section.from && word <= section.to;
        recorder.note(notes + n, (note = isIn ? (calls ? returnPoint + 2 : 1) : 0));
      }
      if (note !== 0) mask |= 1 << n;
    });
    return mask;
  }

  // Between steps.

  isProgram(segment: number): boolean {
    return !this.map || this.programs.has(segment) || this.libraries.has(segment);
  }

  /** Another that has run ahead through the word which this one is about to use must stop there next time. */
  foresee(cpu: number, { first, count, writes }: SavedPart): void {
    for (let n = 0; n < count; n++) this.sharing.check(cpu, [2 * (first + n) + Number(writes)]);
  }

  /** The processes, by id, or the bare processors that are in a section. */
  inside(section: number): number[] {
    const { map, memory, notes, notesEach } = this;
    const isIn = (n: number): boolean =>
      memory.words[notes + n * notesEach + Note.Inside + section] !== 0;
    if (!map) return this.target.machine.processors.map(({ number }) => number).filter(isIn);
    return map.processes().flatMap((entry) => (isIn(map.slotOf(entry)) ? map.idOf(entry) : []));
  }

  /** Whether a processor stands at a call of the Locker that would only wait. */
  wouldWait(cpu: number, { pbr, ic, atBoundary, isSlave }: SavedPart): boolean {
    const { map, locker } = this;
    if (!map || pbr !== locker.segment || ic !== locker.wait || !atBoundary || !isSlave)
      return false;
    const entry = map.entryOn(cpu);
    const call = this.memory.words[this.notes + map.slotOf(entry) * this.notesEach + Note.Call];
    return call > 1 && map.wouldWait(entry, call - 2);
  }

  /** Whether each of the program's processes waits for another's end, or with no limit for a lock. */
  get allWait(): boolean {
    const { map, memory, notes, notesEach } = this;
    const waits = (entry: number): boolean =>
      memory.words[notes + map!.slotOf(entry) * notesEach + Note.Call] > 1 ||
      memory.words[entry + map!.apte.waits] === map!.supervisor.at("waits.process");
    // The first is the operator's.
    return map?.processes().slice(1).every(waits) ?? false;
  }

  /** Its short wait or its patient minute, as against a time limit, a sleep or a wakeup. */
  isLockersAlarm(channel: number): boolean {
    return this.memory.words[this.alarmNoteOf(channel)] !== 0;
  }

  /** Ring 0 sets an alarm by storing a pair, and cancels one a word at a time. */
  private noteAlarm(cpu: Processor, address: number, isPair: boolean, site: number): void {
    const { map, recorder } = this;
    const channel = address - map!.channel.due;
    const note = this.alarmNoteOf(channel);
    const isChannel = map!.isInTables(address) && channel > map!.tc.apt && Number.isInteger(note);
    if (!isChannel || channel < map!.entryAt(channel) + map!.apte.channels) return;
    if (isPair && cpu.a + cpu.q !== 0) {
      recorder.note(note, Number(recorder.peek(this.notesOf(cpu) + Note.Call) > 1));
    } else if (!isPair && site !== IN_TURN && (this.allAlarms || recorder.peek(note) === 0)) {
      // An alarm that is gone by the end of the step could never be seen to race with it.
      this.sharing.learnSite(site);
    }
  }

  private alarmNoteOf(channel: number): number {
    const map = this.map!;
    const index = (channel - map.entryAt(channel) - map.apte.channels) / map.channel.size;
    return this.alarmNotes + map.slotOf(channel) * map.channel.limit + index;
  }

  /** Returns the note for `Note.Call`. */
  private beginCall(cpu: Processor): number {
    const { recorder } = this;
    const read = (at: Pointer): number => this.read(cpu, at);
    const { lock, status, isReset, isPatient } = lockerCall(cpu, read);
    const kept = this.keptOf(cpu);
    const id = (): number => recorder.peek(this.entryOn(cpu) + this.map!.apte.id);
    recorder.note(kept + Kept.Lock, fromHalves(lock.segment, lock.word));
    recorder.note(
      kept + Kept.Status,
      status ? fromHalves(status.segment, status.word) : unspokenStatus(lock, id(), read),
    );
    recorder.note(kept + Kept.IsReset, Number(isReset));
    const address = this.onTape(lock);
    return isPatient && address !== undefined ? 2 + address : 1;
  }

  private endCall(cpu: Processor, moments: number): void {
    const { recorder } = this;
    const kept = this.keptOf(cpu);
    const [lock, where, isReset] = [Kept.Lock, Kept.Status, Kept.IsReset].map((n) =>
      recorder.peek(kept + n),
    );
    const status = where < HALF ? where : this.read(cpu, pointerIn(where));
    const address = this.onTape(pointerIn(lock));
    if (status !== 0) {
      const { segment, word } = callerOf(this.target, cpu);
      const details = [status, lock, where < HALF ? 0 : where];
      this.sightings.push({ moments, refusal: `${segment}|${word} ${status}`, details });
    } else if (address !== undefined) {
      const held = this.notesOf(cpu) + Note.LocksHeld;
      this.locks.add(address);
      this.holders?.[isReset ? "release" : "take"](this.entryOn(cpu), address);
      recorder.note(held, Math.max(0, recorder.peek(held) + (isReset ? -1 : 1)));
    }
  }

  private endHold(cpu: Processor): void {
    const kept = this.keptOf(cpu);
    if (!this.recorder.peek(kept + Kept.IsReset)) return;
    const lock = this.onTape(pointerIn(this.recorder.peek(kept + Kept.Lock)));
    if (lock !== undefined) this.holders!.release(this.entryOn(cpu), lock);
  }

  /** Whether the lock's holder waits, perhaps through others, for one that the caller holds. */
  private closesCycle(cpu: Processor, call: number): boolean {
    const { recorder, notes, notesEach } = this;
    const map = this.map!;
    const entries = map.processes();
    for (let waits = 0; call > 1 && waits < entries.length; waits++) {
      const id = recorder.peek(call - 2);
      const holder = entries.find((entry) => map.idOf(entry) === id);
      if (holder === undefined) return false;
      // So that a step which is repeated from memory depends on the holder's being alive.
      recorder.peek(holder + map.apte.state);
      if (holder === this.entryOn(cpu)) return waits > 0;
      call = recorder.peek(notes + map.slotOf(holder) * notesEach + Note.Call);
    }
    return false;
  }

  private onTape({ segment, word }: Pointer): number | undefined {
    const start = this.map!.supervisor.tape.addresses.get(segment);
    return start === undefined ? undefined : start + word;
  }

  private keptOf(cpu: Processor): number {
    return this.kept + this.map!.slotOf(this.entryOn(cpu)) * Kept.Size;
  }

  private read(cpu: Processor, pointer: Pointer, halves = Half.Both): number {
    const address = this.target.physical(pointer, cpu);
    if (address === undefined) return 0;
    this.recorder.peek(address, halves);
    return this.memory.words[address];
  }

  private entryOn(cpu: Processor): number {
    const map = this.map!;
    const offset = this.recorder.peek(map.runningWord(cpu.number), Half.Upper);
    return offset && map.base + offset;
  }

  private notesOf(cpu: Processor): number {
    const { map } = this;
    const index = map ? Math.max(0, map.slotOf(this.entryOn(cpu))) : cpu.number;
    return this.notes + index * this.notesEach;
  }
}
