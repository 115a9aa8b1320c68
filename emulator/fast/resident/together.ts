/**
 * Several processors at once. Each in its turn makes one cycle, and then runs ahead through core that
 * no other is using. What those cycles had to wait for the ports is settled afterwards.
 */

import { serve } from "../../processor/cycle.js";
import { wake } from "../../processor/fault.js";
import type { Processor } from "../../processor/processor.js";
import { Phase, Signal } from "../../processor/terms.js";
import type { System } from "../../system.js";
import { Time } from "../../timing.js";
import { mayRunFree, runFree } from "./free.js";
import { beginAll } from "./in-step.js";
import { cycleFor, Journal } from "./journal.js";
import { checkpoint, SPECULATIONS, park, recall, retire, rewind } from "./speculation.js";
import { closePorts, grant, openPorts, settle, Turn } from "./ports.js";
import { seize } from "./rights.js";
import { RUN } from "./run.js";

export const enum Ahead {
  /** More than one pair takes, unless it repeats. */
  Overrun = 160_000,
  /** How far a processor runs ahead. No cycle is shorter than `Time.Cycle`, so the journal holds it. */
  Reach = Journal.Stretch * Time.Cycle - Overrun,
}

/** Whether only the host can go on from here. */
export function needsHost(system: System): boolean {
  return system.gioc.active || system.emptyVector !== null || system.soundBelow === 0;
}

/** Takes the turns that come before `horizon`, and leaves every processor in step. Returns how many. */
export function together(system: System, horizon: number): number {
  const { processors } = system;
  RUN.ahead = true;
  openPorts(system);
  for (const cpu of processors) park(cpu);
  let turns = 0;
  for (; ; turns++) {
    const turn = settle(system, horizon);
    if (turn >> Turn.NumberBits >= horizon) break;
    const cpu = processors[turn & Turn.NumberMask];
    RUN.port = 1 << cpu.number;
    retire(cpu);
    if (cpu.phase === Phase.Waking) wake(cpu);
    else if (cpu.address < system.soundBelow) cycleInTurn(cpu, turn >> Turn.NumberBits);
    else break;
    beginAll(cpu);
    if (system.disturbed) {
      if (needsHost(system)) break;
      horizon = Math.min(horizon, system.nextEventTime() - RUN.origin) | 0;
      recallSignalled(system);
    }
    if (cpu.time < RUN.origin + horizon) runAhead(cpu, horizon);
    park(cpu);
  }
  for (const cpu of processors) recall(cpu);
  closePorts(system);
  return turns;
}

function cycleInTurn(cpu: Processor, time: number): void {
  const cycle = cycleFor(cpu.address, cpu.phase);
  seize(cpu.system, cycle);
  const wait = grant(cpu.system.controllerOf(cpu.address), cycle, time) - time;
  cpu.memoryCycles++;
  cpu.portWait += wait;
  cpu.time += wait;
  serve(cpu);
}

function recallSignalled(system: System): void {
  for (const cpu of system.processors)
    if (cpu.signals !== SPECULATIONS[cpu.number].signals) recall(cpu);
  system.disturbed = false;
}

/** Taking an interrupt changes a controller's cells, so a processor that has one stays in step. */
function runAhead(cpu: Processor, horizon: number): void {
  const { system } = cpu;
  const speculation = SPECULATIONS[cpu.number];
  if (cpu.signals & Signal.Interrupt || !mayRunFree(cpu)) return;
  checkpoint(cpu);
  RUN.cursor = speculation.first;
  RUN.limit = Math.min(((cpu.time - RUN.origin) | 0) + Ahead.Reach, horizon);
  runFree(cpu);
  speculation.end = RUN.cursor;
  if (!system.disturbed && cpu.time < RUN.origin + RUN.limit + Ahead.Overrun) return;
  // What followed the last cycle concerns others, or might have locked up: it must wait for its turn.
  system.disturbed = false;
  system.emptyVector = null;
  rewind(cpu, speculation.end - 1);
}
