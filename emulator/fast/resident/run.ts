/** The state that resident code and regions share while they run a processor. */

import { AssociativeRegister } from "../../processor/associative.js";
import type { Processor } from "../../processor/processor.js";
import { UnitLatches } from "./exits.js";

/** Instructions and cycles are counted in the two halves of one number. A round cannot fill either. */
export const enum Count {
  Cycle = 1,
  InstructionShift = 16,
  Instruction = 1 << InstructionShift,
}

/** What resident code keeps while it runs a processor. Its times are nanoseconds since `origin`. */
class Run {
  origin = 0;
  /** No new pair is begun from this time on. */
  limit = 0;
  /** Whether other processors are running, so that each cycle goes in the journal. */
  ahead = false;
  /** The running processor's bit in a set of processors. */
  port = 0;
  /** The journal's next free entry. */
  cursor = 0;

  // A region keeps the processor's accounts here, as small numbers.
  now = 0;
  sampledAt = 0;
  counts = 0;

  /** Which of a region's pairs to go to. */
  label = 0;
  /** The register that translates the running pair. */
  page = new AssociativeRegister();
  /** The register that a reference has been sent to. */
  found = this.page;
  /** How a region returned, and from which unit. */
  exit = 0;
  left = new UnitLatches();

  // Never stored: a region is compiled with a constant for each of these.
  unit = this.left;
  /** Whether this instruction often misses in the associative memory. */
  walks = false;
  controls = new Uint8Array(8);
  /** From a word number to its physical address, which is the same throughout a region. */
  offset = 0;

  /** The indirect words that the running instruction has read; -1 if it was not seen to begin. */
  links = 0;

  /** Steps to be taken in turn before processors run ahead again. */
  stepsInTurn = 0;
  /** When rights were last forgotten. */
  rightsResetAt = 0;

  // The host's settings.
  /** Fetches that make a pair hot. */
  threshold = 0;
  processorBytes = 0;
}

export const RUN = new Run();

/** Gives a processor the time and the counts that regions have run up. */
export function account(cpu: Processor): void {
  cpu.time = RUN.origin + RUN.now;
  cpu.sampledAt = RUN.origin + RUN.sampledAt;
  cpu.instructions += RUN.counts >> Count.InstructionShift;
  cpu.memoryCycles += RUN.counts & (Count.Instruction - 1);
  RUN.counts = 0;
}
