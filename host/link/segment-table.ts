import { InputError } from "../../text/diagnostic.js";
import { LINK_SECTION, type Gate } from "../../asm/formats/object.js";
import { Class, Descriptor } from "../../emulator/processor/descriptors.js";
import { fromHalves } from "../../emulator/word.js";
import type { Layout } from "./layout.js";
import type { Name } from "./names.js";
import type { Access, Segment } from "./segments.js";

const CLASSES = {
  data: Class.Data,
  slave: Class.SlaveProcedure,
  "execute-only": Class.ExecuteOnly,
  master: Class.MasterProcedure,
};
const NO_ACCESS: Access = { low: 0, write: 0, read: 0, call: 0 };

/** A segment as the table describes it. One with no address is private to each process. */
export interface TableEntry {
  number: number;
  length: number;
  address?: number;
  template?: number;
  class?: Segment["class"];
  access?: Access;
  /** Its program's offset in the directory. */
  program?: number;
}

/** The words that the hardware lets a segment of this length have. */
export function boundedLength(length: number): number {
  const block = length <= 256 * 64 ? 64 : 1024;
  return Math.max(1, Math.ceil(length / block)) * block;
}

/** The lower half of a descriptor. */
export function descriptorBits(entry: TableEntry): number {
  const length = boundedLength(entry.length);
  const small = length <= 256 * 64;
  const { write, read } = entry.access ?? NO_ACCESS;
  return (
    ((length / (small ? 64 : 1024) - 1) << Descriptor.BoundShift) |
    (small ? Descriptor.SmallPages : 0) |
    (entry.address === undefined ? 0 : Descriptor.Unpaged) |
    (write > 0 ? Descriptor.WritePermit : 0) |
    (read > 0 ? Descriptor.SlaveAccess : 0) |
    CLASSES[entry.class ?? "data"]
  );
}

/** The system segment table, as `sst.incl.alm` lays it out. */
export class SegmentTable {
  readonly words: number[];

  constructor(private readonly at: Layout) {
    this.words = new Array<number>(at("sst.size")).fill(0);
  }

  /** Stores words at a named place. */
  set(name: Name, words: readonly number[], index = 0): void {
    words.forEach((word, i) => (this.words[this.at(name) + index + i] = word));
  }

  enter(entry: TableEntry): void {
    const { number, address } = entry;
    const bits = descriptorBits(entry);
    if (address === undefined) this.set("sst.private", [bits], number);
    else this.set("sst.dseg", [fromHalves(address / 64, bits)], number);
    this.set("sst.length", [boundedLength(entry.length)], number);
    const upperHalves = {
      ...(entry.access ?? NO_ACCESS),
      template: (entry.template ?? 0) / 64,
      program: entry.program ?? 0,
    };
    for (const column of Object.keys(upperHalves) as (keyof typeof upperHalves)[]) {
      this.set(`sst.${column}`, [fromHalves(upperHalves[column], 0)], number);
    }
  }

  /** Lists the gates whose stubs are in this segment. */
  enterGates({ number, object, section, access }: Segment): void {
    if (section !== object.sections[LINK_SECTION]) return;
    const map: number[] = [];
    for (const { name, offset, entry, gate } of object.definitions) {
      if (!gate) continue;
      this.checkRoom(gate, `${object.name}$${name}`);
      map[offset] = this.words.length;
      const { parameters } = gate;
      const required = parameters.filter(({ optional }) => !optional).length;
      const header = [entry ?? 0, gate.limit ?? access.call, 2 * required, 2 * parameters.length];
      this.words.push(
        ...header.map((value) => fromHalves(value, 0)),
        ...parameters.map(({ kind, words }) => fromHalves(this.at(`kind.${kind}`), words)),
      );
    }
    this.set("sst.gates", [fromHalves(this.words.length, map.length)], number);
    for (const gate of map) this.words.push(fromHalves(gate ?? 0, 0));
  }

  /** The Gatekeeper's copies must fit in the part of a stack that is always in core. */
  private checkRoom({ parameters }: Gate, name: string): void {
    const room = this.at("unit.size") - this.at("stack.copies");
    const copied = parameters
      .map(
        ({ kind, words }) => ({ read: words + (words % 2), write: 0, pointer: 2, list: 66 })[kind],
      )
      .reduce((sum, words) => sum + words, 0);
    if (copied > room) {
      throw new InputError(`gate ${name} has ${copied} words of arguments to copy; ${room} fit`);
    }
  }
}
