/** One step of the search: an access that others could notice, then all that follows in private. */

import { DECODED } from "../../emulator/instructions/table.js";
import { isWalking } from "../../emulator/processor/copy.js";
import { step } from "../../emulator/processor/cycle.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { InstructionBit, Mode, Phase, Repeat } from "../../emulator/processor/terms.js";
import { WRITING_PHASES, wordsRequested } from "../../emulator/request.js";
import type { System } from "../../emulator/system.js";
import { Call, type Watcher } from "../checks/watcher.js";
import { scramble } from "./hash.js";
import { Role, type Memory } from "./memory.js";
import { Half, IN_TURN, type Recorder } from "./recorder.js";
import type { Sharing } from "./sharing.js";
import { ANY_SITE, Line } from "./sharing.js";
import { SIGNALLING, type Signals } from "./signals.js";
import type { Spent } from "./spent.js";

/** Past this many cycles a step pauses at the next jump back, so that a private loop is seen as one. */
const LONG_STEP = 2 ** 14;
/** The same for a loop that only reads, which is likely to be a spin that is not yet known as one. */
const LONG_POLL = 2 ** 9;

/** The halves that each store replaces without regard to what they held. */
const OVERWRITTEN = DECODED.map(({ mnemonic }) => {
  if (/^(st[aqzt]|stc1|sbr\d)$/.test(mnemonic)) return Half.Both;
  if (/^(stx\d|stc2)$/.test(mnemonic)) return Half.Upper;
  return /^(sxl\d|sti)$/.test(mnemonic) ? Half.Lower : 0;
});

const READ = DECODED.map(({ mnemonic }) => {
  if (/^(ldx|cmpx|adl?x|sbl?x|anx|canx)\d$/.test(mnemonic)) return Half.Upper;
  return /^lxl\d$/.test(mnemonic) ? Half.Lower : Half.Both;
});

export const enum Stop {
  /** It waits, or has come to something that others could notice. */
  Parked,
  /** In the middle of a long private run. */
  Paused,
  /** It has passed a point where a signal could land. The step should end at `landing` instead. */
  Overshot,
}

export interface StepRules {
  /** While a processor holds one of these words, its step goes on. */
  readonly interlocks: readonly number[];
  readonly atomicLocker: boolean;
  readonly everyCycle: boolean;
  /**
   * The supervisor resumes a process just where it was, so all the points at which a signal could
   * land between two of its shared accesses are alike. If this is set, only the first is tried.
   */
  readonly landsOnce: boolean;
  afterSection(): void;
}

export class Stepper {
  /** The cycles before the one that ended in a sampling of the signals. */
  landing = 0;
  /** Whether the step has read any operand that another port could change. */
  readData = false;
  /** Whether the program has changed such a word in it, if only to change it back. */
  changedData = false;

  constructor(
    private readonly system: System,
    private readonly memory: Memory,
    private readonly sharing: Sharing,
    private readonly recorder: Recorder,
    private readonly signals: Signals,
    private readonly watcher: Watcher,
    private readonly spent: Spent,
    private readonly rules: StepRules,
  ) {}

  /**
   * Runs a processor until it waits, comes to an access that others could notice, or has made
   * `limit` cycles. If it has been `chosen`, it makes the access that it is parked at, whatever it is.
   */
  run(cpu: Processor, chosen: boolean, limit = Infinity): Stop {
    const { system, sharing, signals, watcher, recorder, spent } = this;
    const { roles } = this.memory;
    const { interlocks, atomicLocker, everyCycle, landsOnce } = this.rules;
    const { marks } = sharing;
    const { words } = cpu;
    let unmasked = signals.unmasked(cpu);
    let exposed = signals.isExposed(cpu, unmasked);
    let [made, changedAt, fetched, site] = [0, 0, 0, ANY_SITE];
    /** Under an interlock; and in a call of the Locker that is taken whole, by that process. */
    let [inSection, caller] = [false, 0];
    let [noticed, wasNoticed, owesLanding] = [false, false, cpu.atBoundary];
    const inside = watcher.begin(cpu);
    this.readData = this.changedData = false;
    recorder.alarmsAs = undefined;
    system.busyUntil.fill(0);

    for (let moments = 0; cpu.phase !== Phase.Waiting && system.emptyVector === null; moments++) {
      const { phase, sampledAt, faults } = cpu;
      const mayPark = !inSection && caller === 0 && (moments > 0 || !chosen);
      if (watcher.hasSections && moments > 0) {
        const now = watcher.track(cpu);
        if (mayPark && (now !== inside || (now !== 0 && wasNoticed))) return Stop.Parked;
      }
      if (phase === Phase.Begin) {
        const call = watcher.instruction(cpu, moments);
        if (call === Call.Begins && atomicLocker) {
          if (mayPark) return Stop.Parked;
          caller = watcher.caller(cpu);
          wasNoticed = owesLanding = true;
        } else if (call === Call.Ends) caller = 0;
        step(cpu);
      } else {
        const count = phase === Phase.Waking ? 0 : wordsRequested(cpu);
        const first = count === 2 ? cpu.address & ~1 : cpu.address;
        const last = first < words.length ? first + count - 1 : -1;
        const isInterlock = phase >= Phase.Write && interlocks.includes(first);
        if (!inSection) {
          site = isInterlock ? this.openSection(cpu) : ((cpu.pbr << 18) | cpu.ic) & 0x3fffffff;
          noticed =
            everyCycle ||
            ((isInterlock || (first <= last && (marks[first] | marks[last]) !== 0)) &&
              sharing.isVisible(site)) ||
            (exposed && !landsOnce && (sharing.has(Line.Unforeseen) || !seemsSealed(cpu))) ||
            (isUnusual(phase) && this.isNoticed(cpu, site));
          if (mayPark && (noticed || made >= limit)) return Stop.Parked;
          if (noticed && atomicLocker) caller = watcher.caller(cpu);
          wasNoticed ||= noticed;
        }
        if (made++ >= LONG_STEP || (this.readData && made - changedAt > LONG_POLL)) {
          const jumpsBack = phase === Phase.Fetch && first <= fetched && mayPark;
          if (jumpsBack || made > 4 * LONG_STEP) return mayPark ? Stop.Paused : Stop.Parked;
          if (phase === Phase.Fetch) fetched = first;
        }
        const at = noticed || caller !== 0 ? IN_TURN : site;
        if (landsOnce && (noticed || isInterlock || watcher.mayBeSeen(cpu))) owesLanding = true;

        if (phase === Phase.Waking) {
          signals.wake(cpu, at !== IN_TURN && !landsOnce);
          continue;
        } else if ((WRITING_PHASES >> phase) & 1 && first <= last) {
          if (this.store(cpu, first, last, at)) changedAt = made;
          if (isInterlock) inSection = interlocks.some((address) => words[address] !== 0);
          if (isInterlock && !inSection) this.rules.afterSection();
          // The process may have blocked, and another have taken its place.
          if (isInterlock && !inSection && caller !== 0 && caller !== watcher.caller(cpu))
            caller = 0;
        } else {
          for (let word = first; word <= last; word++) {
            recorder.read(word, at, halvesRead(cpu));
            if (roles[word] & Role.Contested)
              spent.read(word, this.isOperand(cpu) ? site : undefined);
          }
          if (phase === Phase.Command) {
            signals.command(cpu, at);
            unmasked = signals.unmasked(cpu);
            exposed = signals.isExposed(cpu, unmasked);
          } else {
            if (phase === Phase.Read || phase === Phase.ReadPair) this.noteData(first);
            if (phase === Phase.Sdw && watcher.isOnTape(cpu.tbr)) recorder.noteCached(first);
            step(cpu);
          }
        }
      }

      const taken = cpu.faults !== faults;
      if (cpu.sampledAt === sampledAt || (cpu.inhibited && !taken)) continue;
      const ahead = !noticed && caller === 0;
      signals.sampled(cpu, unmasked, ahead, taken);
      if (!exposed) continue;
      if (!landsOnce) {
        if (ahead && made > 0) sharing.learn(sharing.lines + Line.Unforeseen);
      } else if (owesLanding && !taken && caller === 0 && cpu.mode === Mode.Slave) {
        // It is too late for the step's first cycle. If others could notice that, it is owed another.
        if (made <= 1) owesLanding = made === 0 || wasNoticed;
        else if (made <= limit) return ((this.landing = made - 1), Stop.Overshot);
      }
    }
    if (watcher.hasSections) watcher.track(cpu);
    return Stop.Parked;
  }

  /** Makes a cycle that writes one word or two. Returns whether it has changed any: a failed `stac` is only a read. */
  private store(cpu: Processor, first: number, last: number, site: number): boolean {
    const { recorder, memory } = this;
    const blind = overwritten(cpu);
    const [even, odd] = [cpu.words[first], cpu.words[last]];
    if (blind === 0) recorder.read(first, site);
    if (memory.roles[first] & Role.Contested) {
      if (blind !== Number(Half.Both)) this.spent.read(first);
      for (let word = first; word <= last; word++) this.spent.written(word);
    }
    if (cpu.phase === Phase.Alter) this.noteData(first);
    this.watcher.storing(cpu, first, last, site);
    step(cpu);
    const changed = memory.stored(first, even);
    if (changed && memory.roles[first] & Role.Contested && this.watcher.isProgram(cpu.pbr)) {
      this.changedData = true;
    }
    if (changed || blind !== 0) recorder.write(first, site, blind || Half.Both);
    if (last === first) return changed;
    recorder.write(last, site);
    return memory.stored(last, odd) || changed;
  }

  /** Returns its site. All sections take their interlock by one instruction, so they go by their callers. */
  private openSection(cpu: Processor): number {
    const { sharing, watcher } = this;
    if (!this.rules.landsOnce) return ANY_SITE;
    const call = watcher.callServed(cpu);
    // Calls may add and remove alarms in any order, like readers, unless ties decide who gets a
    // processor. An interrupt, which rings them, is the writer.
    if (!sharing.has(Line.Queued)) {
      this.recorder.alarmsAs = 2 * (sharing.lines + Line.Alarms) + Number(call === undefined);
    }
    return scramble(scramble(call ?? 0) + cpu.x[7]) >>> 2;
  }

  private isOperand({ phase, pbr }: Processor): boolean {
    return (phase === Phase.Read || phase === Phase.ReadPair) && this.watcher.isProgram(pbr);
  }

  private noteData(address: number): void {
    if (this.memory.roles[address] & Role.Contested) this.readData = true;
  }

  private isNoticed(cpu: Processor, site: number): boolean {
    const { sharing } = this;
    const { phase, address, words } = cpu;
    if (phase === Phase.Waking) return sharing.has(Line.Wake + cpu.number);
    // An empty vector ends the schedule, which must not hide what others would have done first.
    if (phase === Phase.Vector) return words[address] === 0 && words[address + 1] === 0;
    const { mnemonic } = DECODED[cpu.code >> 8];
    if (mnemonic === "rccl") return sharing.has(Line.Clock) && sharing.isVisible(site);
    if (mnemonic !== "smcm") return SIGNALLING.includes(mnemonic);
    const controller = this.system.controllerOf(address);
    return !this.rules.landsOnce && this.signals.isExposed(cpu, 1 << controller);
  }
}

function isUnusual(phase: Phase): boolean {
  return phase === Phase.Command || phase === Phase.Waking || phase === Phase.Vector;
}

/** A guess that signals will not be sampled between this cycle and the next. */
function seemsSealed(cpu: Processor): boolean {
  const { phase } = cpu;
  if (isWalking(phase) && cpu.purpose < Phase.Target) return true;
  if (cpu.mode === Mode.Slave) return false;
  if (phase !== Phase.Fetch)
    return phase === Phase.Vector || (phase > Phase.Vector && cpu.inhibited);
  return (cpu.words[cpu.address | 1] & InstructionBit.Inhibit) !== 0;
}

function halvesRead({ phase, code, repeat, character }: Processor): Half {
  const isPlain = phase === Phase.Read && repeat === Repeat.None && character < 0;
  return isPlain ? READ[code >> 8] : Half.Both;
}

function overwritten({ phase, code, character }: Processor): number {
  if (phase === Phase.WritePair || phase === Phase.WriteBlock) return Half.Both;
  return phase === Phase.Write && character < 0 ? OVERWRITTEN[code >> 8] : 0;
}
