/** Who used each word of a bare machine, in the whole of one schedule. */

import { Machine } from "../../emulator/machine.js";
import type { MemoryCycle, Observer } from "../../emulator/observer.js";
import type { Processor } from "../../emulator/processor/processor.js";
import type { Target } from "../../host/inspect/target.js";
import { Moves } from "../replay/schedule.js";
import { CycleLocator, type LocatedCycle } from "./cycles.js";

const CYCLES_AHEAD = 200;

export class Census implements Observer {
  /** For each processor, its first store after the end into a word that another has already read. */
  readonly tooLate: LocatedCycle[] = [];
  private readonly users: Uint8Array;
  private readonly written = new Set<number>();
  private readonly executed = new Set<number | undefined>();

  constructor(private readonly target: Target) {
    this.users = new Uint8Array(target.machine.coreSize);
  }

  cycle({ by, address, after, access }: MemoryCycle): void {
    for (let at = address; at < address + after.length; at++) {
      this.users[at] |= 1 << (by === "gioc" ? Moves.gioc : by);
      if (access !== "read") this.written.add(at);
    }
  }

  instruction(cpu: Processor): void {
    this.executed.add(this.target.physical(this.target.runningAddress(cpu), cpu));
  }

  /** A read may be wrong because a store has yet to come. So each processor goes on a little, in a copy. */
  lookAhead(): void {
    const saved = this.target.machine.snapshot();
    for (const { number } of this.target.machine.processors) {
      const copy = Machine.from(saved);
      const locator = new CycleLocator(copy);
      const late: LocatedCycle[] = [];
      copy.observer = {
        instruction: (cpu) => locator.follow(cpu),
        cycle: (made) => {
          const cycle = locator.locate(made);
          const { address, before, after } = cycle;
          const changes = after.some((word, n) => word !== before[n]);
          const isRead = (this.users[address] & ~(1 << number)) !== 0 && !this.written.has(address);
          if (changes && isRead && cycle.kind === "operand") late.push(cycle);
        },
      };
      copy.grant(number, CYCLES_AHEAD);
      this.tooLate.push(...late.slice(0, 1));
    }
    for (const cycle of this.tooLate) this.cycle(cycle);
  }

  /** A variable that is fetched only because it lies beside an instruction does not count. */
  matters({ kind, address, after }: MemoryCycle): boolean {
    return after.some((_, n) => {
      const [at, users] = [address + n, this.users[address + n]];
      const contested = this.written.has(at) && (users & (users - 1)) !== 0;
      return contested && (kind !== "fetch" || this.executed.has(at));
    });
  }
}
