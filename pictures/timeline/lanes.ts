import { instructionByMnemonic } from "../../emulator/instructions/table.js";
import type { FaultTaken, MemoryCycle } from "../../emulator/observer.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { Time } from "../../emulator/timing.js";
import { segmentOf, type AddressKey } from "../../host/inspect/address-keys.js";
import type { Installation } from "../../host/installation.js";
import { CycleLog, type Pack } from "./cycle-log.js";
import { Locks } from "./locks.js";
import { STEP, type Process, type Run, type Timeline } from "../page/data.js";
import { withoutSegment } from "../page/wording.js";
import type { Sheet } from "./sheet.js";
import { ProcessorWakeups, ProcessWakeups, type Wakeups } from "./wakeups.js";
import { programSegments, ProcessorTracker } from "../tracker.js";

interface ProcessorRecord {
  tracker: ProcessorTracker;
  runs: Run[];
  log: CycleLog;
  /** The line of the program on whose behalf the processor works, or else the one that it is at. */
  origin: () => AddressKey;
  /** It ends, so far, at the processor's latest step. None in `dis`. */
  run: Run | undefined;
}

/** What is known of a process that has reached its own program. */
interface Progress extends Process {
  addressKey: AddressKey;
}

/** With time frozen, a processor is drawn as stopped once it has waited this long per other one. */
const FAIR_TURN = 8 * STEP;

/** Bits 18-27 of these instructions. */
const [DIS, STAC] = ["dis", "stac"].map((name) => instructionByMnemonic(name)!.opcode << 1);

/** Turns the steps of a run, each given its position on the axis, into lanes. */
export class LaneBuilder {
  /** Where the cycles stop, if there was no room for them all. */
  cyclesEnd: number | undefined;
  readonly locks: Locks;
  private readonly wakeups: Wakeups;
  private readonly lanes: ProcessorRecord[];
  private readonly ownSegments: Set<number | undefined>;
  /** By slot of the process table, so that it does not grow. */
  private readonly progress: (Progress | undefined)[];
  private readonly processes = new Map<number, Process>();
  /** The longest gap between two steps of one run. */
  private readonly patience: number;
  private cycles = 0;

  constructor(
    private readonly installation: Installation,
    private readonly sheet: Sheet,
    private readonly axis: Timeline["axis"],
    pack?: Pack,
  ) {
    const { machine, supervisor } = installation;
    this.locks = new Locks(sheet, supervisor?.tables.interlocks() ?? new Map<number, string>());
    this.wakeups = supervisor
      ? new ProcessWakeups(sheet, supervisor, (process, time) => this.locks.died(process, time))
      : new ProcessorWakeups(sheet, machine);
    this.progress = Array.from({ length: supervisor?.at("apt.slots") ?? 1 });
    this.patience = axis === "time" ? Infinity : FAIR_TURN * Math.max(1, machine.options.cpus - 1);
    this.ownSegments = programSegments(installation);
    this.lanes = machine.processors.map((cpu) => {
      const tracker = new ProcessorTracker(installation, cpu);
      tracker.resume();
      const origin = (): AddressKey =>
        (this.progressOf(tracker.context.process) ?? tracker).addressKey;
      return { tracker, runs: [], log: new CycleLog(pack), origin, run: undefined };
    });
  }

  instruction(cpu: Processor, position: number): void {
    const lane = this.lanes[cpu.number];
    const { tracker } = lane;
    tracker.arrive();
    if (this.isInProgram(tracker)) this.advanceProgram(tracker, position);
    this.extendRun(lane, position, position);
    if (tracker.code >> 8 === DIS) this.endRun(lane);
  }

  fault(cpu: Processor, fault: FaultTaken, position: number): void {
    const lane = this.lanes[cpu.number];
    lane.tracker.enterVector(fault.vector);
    this.wakeups.fault?.(cpu.number, fault);
    this.extendRun(lane, position, position);
  }

  cycle(cpu: number, cycle: MemoryCycle, start: number): void {
    const lane = this.lanes[cpu];
    const { tracker } = lane;
    const slow = cycle.access === "alter" && this.axis === "time";
    const length = slow ? Time.AlterCycle : Time.Cycle;
    const end = start + length;
    const fetching = cycle.kind === "fetch";
    if (fetching) tracker.cycle(cycle);
    this.extendRun(lane, start - cycle.wait, end);
    const word = fetching ? tracker.addressKey : tracker.operand(cycle);
    const process = this.installation.supervisor && tracker.context.process;
    const altering = cycle.access === "alter" && cycle.kind === "operand" && cycle.controller >= 0;
    if (altering && tracker.code >> 8 === STAC) {
      const claimant = {
        process,
        cpu,
        origin: lane.origin(),
        inLocker: !this.isInProgram(tracker),
      };
      this.locks.stac(cycle, word, claimant, start, end);
    } else if (!fetching) this.locks.access(cycle, process, end);
    this.wakeups.cycle(cycle, process ?? cpu, lane.origin, start);

    const { sheet } = this;
    if (this.cycles === sheet.limits.cycles) this.cyclesEnd ??= start;
    else if (sheet.isOpen) {
      this.cycles++;
      lane.log.add(cycle, start, length, sheet.indexOf(tracker.addressKey), sheet.indexOf(word));
    }
    if (!fetching) tracker.cycle(cycle);
  }

  /** Closes all that is still open, at the sheet's end. */
  finish(): Pick<Timeline, "processes" | "processors" | "locks" | "wakeups"> {
    for (const lane of this.lanes) {
      if (lane.run && this.axis === "time" && !lane.tracker.cpu.waiting) lane.run.end = Infinity;
      this.endRun(lane);
    }
    return {
      processes: [...this.processes.values()].sort((a, b) => a.id - b.id),
      processors: this.lanes.map(({ runs, log }) => ({ runs, cycles: log.finish() })),
      locks: this.locks.finish(this.sheet.end),
      wakeups: this.wakeups.arrows.sort((a, b) => a.start - b.start),
    };
  }

  private isInProgram({ context, addressKey }: ProcessorTracker): boolean {
    return context.process !== 0 && this.ownSegments.has(segmentOf(addressKey));
  }

  private advanceProgram({ context, addressKey }: ProcessorTracker, position: number): void {
    const { process: id, ring } = context;
    const progress = this.progressOf(id);
    if (progress) progress.addressKey = addressKey;
    else {
      const role = `${withoutSegment(this.sheet.name(addressKey))}, ring ${ring}`;
      this.progress[this.slotOf(id)] = { id, role, addressKey };
    }
    this.locks.returned(id, position);
  }

  /** `>>> 0` tells V8 that this is an integer. The remainder of a double takes far longer. */
  private slotOf(process: number): number {
    return (process >>> 0) % this.progress.length;
  }

  private progressOf(process: number): Progress | undefined {
    const progress = this.progress[this.slotOf(process)];
    return progress?.id === process ? progress : undefined;
  }

  private extendRun(lane: ProcessorRecord, start: number, end: number): void {
    const { tracker, run } = lane;
    const { process, ring } = tracker.context;
    const who = this.installation.supervisor ? process : tracker.cpu.number;
    if (run && run.who === who && run.ring === ring && start - run.end <= this.patience) {
      if (end > run.end) run.end = end;
    } else this.startRun(lane, who, start, end);
  }

  private startRun(lane: ProcessorRecord, who: number, start: number, end: number): void {
    const { tracker, run } = lane;
    const { ring } = tracker.context;
    if (run && start - run.end <= this.patience) start = run.end = Math.max(run.end, start);
    this.endRun(lane);
    lane.run = { start, end: Math.max(start, end), who, ring, origin: lane.origin() };
    this.wakeups.runs(who, tracker.cpu.number, start);
  }

  private endRun(lane: ProcessorRecord): void {
    const { run } = lane;
    if (!run) return;
    lane.run = undefined;
    this.sheet.add(lane.runs, run);
    const { supervisor } = this.installation;
    if (!supervisor || !this.sheet.isOpen || run.who === 0) return;
    const role = run.who === supervisor.at("operator.id") ? "operator" : "";
    this.processes.set(run.who, { id: run.who, role: this.progressOf(run.who)?.role ?? role });
  }
}
