/** The machine as each of its processors sees it: addresses, words and names. It changes nothing. */

import { InputError } from "../../text/diagnostic.js";
import type { Machine } from "../../emulator/machine.js";
import type { Processor } from "../../emulator/processor/processor.js";
import type { DecodedSnapshot } from "../../emulator/processor/scu.js";
import type { Installation } from "../installation.js";
import { instructionAddress, isFetching, runningAddress } from "./running.js";
import type { Supervisor } from "./supervisor.js";
import { formatAddress, type Address, type SymbolTable } from "./symbols.js";
import type { ProcessInfo } from "./tables.js";

export function sameAddress(a: Address, b: Address): boolean {
  return a.word === b.word && a.segment === b.segment;
}

export function offsetFrom(address: Address, words: number): Address {
  return { ...address, word: address.word + words };
}

export class Target {
  readonly machine: Machine;
  readonly symbols: SymbolTable;
  readonly supervisor?: Supervisor;

  constructor(readonly installation: Installation) {
    ({ machine: this.machine, symbols: this.symbols, supervisor: this.supervisor } = installation);
  }

  /** For the commands that make no sense on a bare machine. */
  needSupervisor(): Supervisor {
    if (this.supervisor) return this.supervisor;
    throw new InputError("this machine is bare: only the supervisor has processes and rings");
  }

  /** 0 on a bare machine, and while a processor idles. */
  processOf(cpu: Processor): number {
    return this.supervisor?.context(cpu).process ?? 0;
  }

  process(id: number): ProcessInfo | undefined {
    return this.supervisor?.tables.processes().find((process) => process.id === id);
  }

  /** Where the instruction is that a processor is running, or is about to. */
  runningAddress(cpu: Processor): Address {
    return runningAddress(this.machine, cpu);
  }

  /** That instruction, from core if the processor has not fetched it. */
  instructionOf(cpu: Processor): number | undefined {
    return isFetching(cpu) ? this.read(this.runningAddress(cpu), cpu) : cpu.instructionWord;
  }

  /** An outer ring's descriptors are made on demand, so a process is seen through ring 0's. */
  physical({ segment, word }: Address, cpu: Processor): number | undefined {
    const { machine, supervisor } = this;
    if (segment === undefined) return word >= 0 && word < machine.coreSize ? word : undefined;
    if (word < 0) return undefined;
    const direct =
      cpu.dbr === 0 && supervisor ? null : machine.walkTables(cpu.dbr, segment, word).address;
    return direct ?? supervisor?.physical({ segment, word }, this.process(this.processOf(cpu)));
  }

  read(address: Address, cpu: Processor): number | undefined {
    const physical = this.physical(address, cpu);
    return physical === undefined ? undefined : this.machine.core[physical];
  }

  /** As `physical`, for a word that must be there. */
  locate(address: Address, cpu: Processor): number {
    const physical = this.physical(address, cpu);
    if (physical !== undefined) return physical;
    const last = formatAddress({ word: this.machine.coreSize - 1 });
    const why = address.segment === undefined ? `, which ends at ${last}` : "";
    throw new InputError(`${formatAddress(address)} is not in core${why}`);
  }

  /** Such as `locker$wait+3`, or nothing. An entry's stub goes by the entry's name. */
  nameOf(address: Address): string {
    const name = this.symbols.entryAt(address) ?? this.symbols.nameOf(address);
    return name === formatAddress(address) ? "" : name;
  }

  /** Such as `locker$wait+3 (24|3)`. */
  describe(address: Address): string {
    const name = this.nameOf(address);
    return name ? `${name} (${formatAddress(address)})` : formatAddress(address);
  }

  describeFault(fault: DecodedSnapshot): string {
    const { name, cause } = fault;
    const at = this.describe(instructionAddress(fault.mode, fault));
    return `${name}${cause ? ` (${cause})` : ""} at ${at}`;
  }
}
