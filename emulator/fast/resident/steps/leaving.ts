/** Ways out of a region. Each sets all that is handed back, so none of it is carried round loops. */

import { Fault } from "../../../processor/faults.js";
import { Tag } from "../../../processor/modifiers.js";
import { startAddress } from "../../../processor/address.js";
import type { Processor } from "../../../processor/processor.js";
import { exitCode, Next } from "../exits.js";
import { leaveRegion } from "../intrinsics.js";
import { RUN } from "../run.js";

export function leave(cpu: Processor, next: Next): never {
  RUN.exit = exitCode(cpu, next);
  RUN.left = RUN.unit;
  cpu.address = 0;
  leaveRegion();
}

export function leaveAtFetch(cpu: Processor): never {
  RUN.exit = Next.Fetch;
  RUN.left = RUN.unit;
  cpu.tbr = cpu.pbr;
  cpu.raised = Fault.None;
  leaveRegion();
}

export function leaveAtBoundary(cpu: Processor, next: Next): never {
  cpu.raised = Fault.None;
  cpu.tag = Tag.n;
  startAddress(cpu, 0);
  leave(cpu, next);
}

/** Before an instruction that needs no fetch, and so could be one of very many. */
export function checkLimit(cpu: Processor): void {
  if (RUN.now >= RUN.limit) leaveAtBoundary(cpu, Next.Begin);
}
