/**
 * Several processors at once. A *move* is what follows one memory cycle of one instruction, up to
 * the next request. Compiling each on its own leaves the host one unpredictable jump to a cycle.
 */

import { isWalking } from "../processor/copy.js";
import { arbitrate, cycle, serve } from "../processor/cycle.js";
import type { Processor } from "../processor/processor.js";
import { begin } from "../processor/sequence.js";
import { Phase, Repeat } from "../processor/terms.js";
import type { System } from "../system.js";
import { Turns } from "../turns.js";
import { Emitter } from "./emitter.js";
import { type Exit, handOver, Next, type Place, restoreLatches } from "./exits.js";
import { Heat } from "./heat.js";
import { translateUnit } from "./translate.js";
import { differsFrom, type Unit, unitAt } from "./unit.js";

/** Returns the number of the processor's next move, 0 if it has none, or minus that of an exit. */
type Move = (cpu: Processor) => number;

class MoveEmitter extends Emitter {
  readonly contended = true;
  /** For each move, the instruction that it is in the middle of. */
  readonly places: (Place | null)[] = [];

  constructor(
    system: System,
    exits: Exit[],
    private readonly entries: Int32Array,
    first: number,
  ) {
    super(system, exits);
    this.comingMove = first;
  }

  compile(unit: Unit): Move[] {
    this.open(null);
    this.exitIf(
      `cpu.mode !== ${unit.mode} || ca !== ${unit.ic} || ${differsFrom(this, unit)}`,
      Next.Serve,
    );
    translateUnit(this, unit);
    this.close();
    return this.build();
  }

  cycle(phase: string): void {
    this.park(phase, `${this.comingMove}`);
    this.close();
    this.open(this.place);
  }

  cycles(phase: string, served: () => string, again: () => void): void {
    const move = this.comingMove;
    this.cycle(phase);
    this.branch(served(), () => {
      this.comingMove = move;
      again();
      this.park(phase, `${this.comingMove++}`);
    });
  }

  fetch(): void {
    this.emit("cpu.ic = ca;");
    this.park(`${Phase.Fetch}`, `${this.name(this.entries)}[address]`);
  }

  private park(phase: string, move: string): void {
    this.settleTime();
    if (this.owed.instructions > 0) this.emit(`cpu.instructions += ${this.owed.instructions};`);
    this.owed.instructions = 0;
    this.emit(`cpu.phase = ${phase}; next = ${move}; break run;`);
  }

  private open(place: Place | null): void {
    this.places.push(place);
    this.comingMove++;
    this.openFunction("cpu");
    this.emit("run: {");
  }

  private close(): void {
    this.emit("}");
    this.closeFunction();
  }
}

/** In memory cycles: how long moves are tried for, and left out if they make under half of them. */
const TRIAL = 2 ** 19;
const REST = 2 ** 23;

export class Moves {
  readonly heat = new Heat(2048);
  readonly exits: Exit[] = [];
  /** By physical address, the move that makes the fetch from there. */
  private readonly entries: Int32Array;
  private readonly moves: Move[] = [() => 0];
  private readonly places: (Place | null)[] = [null];
  private readonly turns = new Turns();
  /** For each running processor: its next move, and a move that it may rejoin. */
  private readonly next = new Int32Array(8);
  private readonly rejoins = new Int32Array(8);
  private steps = 0;
  private readonly trial = { cycles: 0, interpreted: 0 };
  private restUntil = 0;

  constructor(private readonly system: System) {
    this.entries = new Int32Array(system.core.words.length);
  }

  /** Where little is hot, looking for moves only slows the interpreter down. */
  get resting(): boolean {
    return this.system.memoryCycles < this.restUntil;
  }

  /** Runs until `horizon`, or a disturbance, or about `steps` steps. */
  run(running: readonly Processor[], steps: number, horizon: number): void {
    this.heat.setTime(this.system.time);
    this.turns.start(running, horizon);
    running.forEach((cpu, place) => {
      this.next[place] = this.isFetching(cpu) ? this.entries[cpu.address] : 0;
    });
    this.rejoins.fill(0);
    this.steps = steps;
    const before = this.system.memoryCycles;
    this.takeTurns(running);
    this.review(this.system.memoryCycles - before);
    running.forEach((cpu, place) => {
      const within = this.places[this.next[place]];
      if (within) restoreLatches(cpu, within);
    });
  }

  private review(cycles: number): void {
    const { trial } = this;
    trial.cycles += cycles;
    if (trial.cycles < TRIAL) return;
    if (2 * trial.interpreted > trial.cycles) this.restUntil = this.system.memoryCycles + REST;
    trial.cycles = trial.interpreted = 0;
  }

  private takeTurns(running: readonly Processor[]): void {
    const { turns, next, moves } = this;
    // A move is at most three steps: its cycle, and the beginning of two instructions.
    for (; this.steps > 0; this.steps -= 3) {
      const place = turns.first();
      if (place < 0) return;
      const cpu = running[place];
      let move = next[place];
      if (move !== 0) {
        arbitrate(cpu);
        move = moves[move](cpu);
        if (move < 0) move = this.takeExit(cpu, place, this.exits[-move - 1]);
      } else move = this.interpret(cpu, place);
      next[place] = move;
      turns.set(place, cpu.time);
    }
  }

  private interpret(cpu: Processor, place: number): number {
    if (this.isFetching(cpu) && this.warm(cpu)) return this.entries[cpu.address];
    this.trial.interpreted++;
    cycle(cpu);
    return this.moveOn(cpu, place);
  }

  private takeExit(cpu: Processor, place: number, exit: Exit): number {
    if (exit.next === Next.Serve) {
      this.warm(cpu);
      serve(cpu);
    } else handOver(cpu, exit);
    this.rejoins[place] = exit.rejoin;
    return this.moveOn(cpu, place);
  }

  /** Interprets up to the next request, and looks for a move that can make it. */
  private moveOn(cpu: Processor, place: number): number {
    const { system } = this;
    for (; cpu.phase === Phase.Begin && !system.disturbed; this.steps--) begin(cpu);
    if (system.disturbed) this.steps = 0;
    if (isWalking(cpu.phase)) return 0;
    const rejoin = this.rejoins[place];
    this.rejoins[place] = 0;
    if (this.isFetching(cpu)) return this.entries[cpu.address];
    if (rejoin === 0 || cpu.inVector || cpu.address >= system.soundBelow) return 0;
    // A move takes it for granted that the fetched odd word is safe from this instruction.
    const { prefetched } = this.places[rejoin]!;
    return cpu.prefetched === prefetched && (cpu.address | 7) !== (prefetched | 7) ? rejoin : 0;
  }

  private isFetching({ phase, repeat, address }: Processor): boolean {
    return phase === Phase.Fetch && repeat === Repeat.None && address < this.system.soundBelow;
  }

  /** Returns whether the fetch has just been compiled. */
  private warm(cpu: Processor): boolean {
    const { system, entries, moves } = this;
    if (!this.heat.warm(cpu.address)) return false;
    const emitter = new MoveEmitter(system, this.exits, entries, moves.length);
    entries[cpu.address] = moves.length;
    moves.push(...emitter.compile(unitAt(cpu, cpu.address, cpu.ic)));
    this.places.push(...emitter.places);
    return true;
  }
}
