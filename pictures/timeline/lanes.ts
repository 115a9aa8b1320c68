import { DECODED } from "../../emulator/instructions/table.js";
import type { FaultTaken, MemoryCycle } from "../../emulator/observer.js";
import type { Processor } from "../../emulator/processor/processor.js";
import { Time } from "../../emulator/timing.js";
import type { Installation } from "../../host/installation.js";
import { CycleLog, type Deflate } from "./cycle-log.js";
import { Locks } from "./locks.js";
import { STEP, type Process, type Run, type Timeline } from "../page/data.js";
import { withoutSegment } from "../page/wording.js";
import type { Sheet } from "./sheet.js";
import { ProcessorWakeups, ProcessWakeups, type Wakeups } from "./wakeups.js";
import { addressOf, programSegments, ProcessorTracker, type AddressKey } from "../tracker.js";

interface ProcessorRecord {
  tracker: ProcessorTracker;
  runs: Run[];
  log: CycleLog;
  /** It ends, so far, at the processor's latest step. None in `dis`. */
  run?: Run;
}

/** What is known of a process that has reached its own program. */
interface Progress extends Process {
  addressKey: AddressKey;
}

/** With time frozen, a processor is drawn as stopped once it has waited this long per other one. */
const FAIR_TURN = 8 * STEP;

/** Turns the steps of a run, each given its position on the axis, into lanes. */
export class LaneBuilder {
  /** Where the cycles stop, if there was no room for them all. */
  cyclesEnd: number | undefined;
  readonly locks: Locks;
  private readonly wakeups: Wakeups;
  private readonly lanes: ProcessorRecord[];
  private readonly ownSegments: Set<number | undefined>;
  /** By slot of the process table, so that it does not grow. */
  private readonly progress: (Progress | undefined)[] = [];
  private readonly slots: number;
  private readonly processes = new Map<number, Process>();
  private cycles = 0;

  constructor(
    private readonly installation: Installation,
    private readonly sheet: Sheet,
    private readonly axis: Timeline["axis"],
    deflate?: Deflate,
  ) {
    const { machine, supervisor } = installation;
    this.locks = new Locks(sheet, supervisor?.tables.interlocks() ?? new Map<number, string>());
    this.wakeups = supervisor
      ? new ProcessWakeups(sheet, supervisor, (process, time) => this.locks.died(process, time))
      : new ProcessorWakeups(sheet, machine);
    this.slots = supervisor?.at("apt.slots") ?? 1;
    this.ownSegments = programSegments(installation);
    this.lanes = machine.processors.map((cpu) => {
      const tracker = new ProcessorTracker(installation, cpu);
      tracker.resume();
      return { tracker, runs: [], log: new CycleLog(deflate) };
    });
  }

  instruction(cpu: Processor, position: number): void {
    const lane = this.lanes[cpu.number];
    const { tracker } = lane;
    tracker.arrive();
    if (this.isInProgram(tracker)) this.advanceProgram(tracker, position);
    this.extendRun(lane, position, position);
    if (DECODED[tracker.code >> 8].mnemonic === "dis") this.endRun(lane);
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
    const slow = this.axis === "time" && cycle.access === "alter";
    const length = (slow ? Time.AlterCycle : Time.Cycle) / STEP;
    const end = start + length * STEP;
    const fetching = cycle.kind === "fetch";
    if (fetching) tracker.cycle(cycle);
    this.extendRun(lane, start - cycle.wait, end);
    const word = fetching ? tracker.addressKey : tracker.operand(cycle);
    const process = this.installation.supervisor && tracker.context.process;
    const origin = this.originOf(tracker);
    const altering = cycle.kind === "operand" && cycle.access === "alter" && cycle.controller >= 0;
    if (altering && DECODED[tracker.code >> 8].mnemonic === "stac") {
      const inLocker = !this.isInProgram(tracker);
      this.locks.stac(cycle, word, { process, cpu, origin, inLocker }, start, end);
    } else this.locks.access(cycle, process, end);
    this.wakeups.cycle(cycle, process ?? cpu, origin, start);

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
    return context.process !== 0 && this.ownSegments.has(addressOf(addressKey).segment);
  }

  private advanceProgram({ context, addressKey }: ProcessorTracker, position: number): void {
    const { process: id, ring } = context;
    const progress = this.progressOf(id);
    if (progress) progress.addressKey = addressKey;
    else {
      const role = `${withoutSegment(this.sheet.name(addressKey))}, ring ${ring}`;
      this.progress[id % this.slots] = { id, role, addressKey };
    }
    this.locks.returned(id, position);
  }

  private progressOf(process: number): Progress | undefined {
    const progress = this.progress[process % this.slots];
    return progress?.id === process ? progress : undefined;
  }

  /** The line of the program on whose behalf the processor works, or else the one that it is at. */
  private originOf({ context, addressKey }: ProcessorTracker): AddressKey {
    return this.progressOf(context.process)?.addressKey ?? addressKey;
  }

  private extendRun(lane: ProcessorRecord, start: number, end: number): void {
    const { tracker, run } = lane;
    const { process, ring } = tracker.context;
    const who = this.installation.supervisor ? process : tracker.cpu.number;
    if (run) {
      const patience = FAIR_TURN * Math.max(1, this.lanes.length - 1);
      const passedOver = this.axis === "moment" && start - run.end > patience;
      if (!passedOver && run.who === who && run.ring === ring) {
        run.end = Math.max(run.end, end);
        return;
      }
      if (!passedOver) start = run.end = Math.max(run.end, start);
      this.endRun(lane);
    }
    lane.run = { start, end: Math.max(start, end), who, ring, origin: this.originOf(tracker) };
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
