/** Lets a region have the interpreter walk the page tables, and then go on. */

import { isWalking } from "../../processor/copy.js";
import type { Processor } from "../../processor/processor.js";
import { Phase } from "../../processor/terms.js";
import { handOver, Next } from "./exits.js";
import { cycleFree, mayRunFree } from "./free.js";
import { account, RUN } from "./run.js";

/**
 * A region that is about to leave over a reference calls this instead, and the interpreter walks the
 * tables. Returns whether the region may go on and make the cycle. If not, it has been left.
 */
export function detour(cpu: Processor): boolean {
  const { faults } = cpu;
  account(cpu);
  handOver(cpu, RUN.left, RUN.exit);
  RUN.exit = Next.Nothing;
  for (; cpu.faults === faults && mayRunFree(cpu); cycleFree(cpu)) {
    if (isWalking(cpu.phase)) continue;
    // A region takes it for granted that the fetched odd word is safe.
    const { prefetched } = RUN.left;
    if (cpu.prefetched !== prefetched || (cpu.address | 1) === prefetched) return false;
    RUN.now = (cpu.time - RUN.origin) | 0;
    cpu.phase = Phase.Fetch;
    return true;
  }
  return false;
}
