import { InputError } from "../../text/diagnostic.js";
import { TEXT_SECTION, type ObjectSegment } from "../../asm/formats/object.js";
import { controllerAddress, coreSize, type MachineOptions } from "../../emulator/options.js";
import { Descriptor } from "../../emulator/processor/descriptors.js";
import { fromHalves } from "../../emulator/word.js";
import { Definitions } from "./definitions.js";
import { directoryOffset, directoryWords } from "./directory.js";
import { findObject, layoutOf, type Layout } from "./layout.js";
import { itsPair, Linker } from "./linker.js";
import type { Name } from "./names.js";
import { boundedLength, descriptorBits, SegmentTable } from "./segment-table.js";
import { numberSegments, type Program, type Segment } from "./segments.js";

/** A symbol, so that the tape is no part of the contents when they are stored or compared. */
export const ALREADY_LINKED = Symbol("the tape that was made of these contents");

/** What goes on a boot tape. */
export interface TapeContents {
  supervisor: ObjectSegment[];
  programs: Program[];
  /** Run the first program and shut down, instead of giving the operator a prompt. */
  autorun: boolean;
  /** The programs' links are unmade, and the supervisor makes each when it is first used. */
  dynamic?: boolean;
  /** A saved machine goes on with the tape that it was booted from. */
  [ALREADY_LINKED]?: Tape;
}

export interface Tape {
  records: readonly (readonly number[])[];
  segments: Segment[];
  /** Where in core each segment goes, by number. Private segments have no one place. */
  addresses: Map<number, number>;
  /** Locates the segment table, which is a descriptor segment for all but the private segments. */
  dbr: number;
}

const WINDOW = 2 ** 18;
const LONGEST_RECORD = 4094;
/** Enough for the idle processes, the operator and a few more. */
const LEAST_FREE_UNITS = 80;

/**
 * Links the supervisor and the programs, and lays them out for this machine's core. A stored token
 * counts cycles that can depend on the layout, so a released supervisor's tape must never change:
 * lay out something new only for a supervisor that defines a new, optional name.
 */
export function makeTape(contents: TapeContents, machine: MachineOptions): Tape {
  if (contents[ALREADY_LINKED]) return contents[ALREADY_LINKED];
  const at = layoutOf(contents.supervisor);
  const segments = numberSegments(contents.supervisor, contents.programs, at, contents.dynamic);
  const linker = new Linker(segments);
  const loader = new Loader(at);
  const table = new SegmentTable(at);
  const addresses = new Map<number, number>();
  const enter: SegmentTable["enter"] = (entry) => {
    table.enter(entry);
    if (entry.address !== undefined) addresses.set(entry.number, entry.address);
  };

  // The supervisor's come first, which keeps sys_info in the controller that has the clock.
  for (const [segment, words] of linker.bind(contents.dynamic)) {
    const { program, section } = segment;
    const renewed = program && !contents.autorun && segment.class === "data";
    const copied = segment.private || renewed;
    const place = (): number => loader.place(section.length, words, copied ? at("unit.size") : 64);
    enter({
      ...segment,
      length: section.length,
      address: segment.private ? undefined : place(),
      template: copied ? place() : undefined,
      program: program && directoryOffset(contents.programs.indexOf(program), at),
    });
    table.enterGates(segment);
  }
  if (contents.dynamic) new Definitions(table, linker, at).enter(segments);

  const wire = (name: Name, length: number, words?: ArrayLike<number>, read = 0): number => {
    const address = loader.place(length, words);
    enter({ number: at(name), length, address, access: { low: 0, write: 0, read, call: read } });
    return address;
  };
  const directory = directoryWords(contents, segments, linker, at);
  wire("seg.directory", directory.length, directory, 1);
  wire("seg.pds", at("pds.size"));
  table.set("sst.tc_address", [wire("seg.tc", at("tc.size"))]);
  const tableAddress = wire("seg.sst", table.words.length);
  for (let window = 0; window * WINDOW < coreSize(machine); window++) {
    enter({ number: at("seg.core") + window, length: WINDOW, address: window * WINDOW });
  }
  for (let ring = 1; ring < 64; ring++) {
    const access = { low: 0, write: ring, read: ring, call: ring };
    enter({ number: at("seg.stack") + ring, length: at("stack.size"), access });
  }
  const pointer = (name: Name): number[] => itsPair(linker.system(at.spelling(name)));
  table.set("sst.return_point", pointer("crossing_$return"));
  table.set("sst.start_point", pointer("crossing_$start"));
  table.set("sst.overseer", pointer("overseer$overseer"));
  configure(table, machine, loader.end, at);
  loader.load(tableAddress, table.words);

  const descriptorSegment = { number: 0, length: at("seg.count"), address: tableAddress };
  const dbr = fromHalves(
    tableAddress / 64,
    descriptorBits(descriptorSegment) & ~Descriptor.AccessMask,
  );
  const first = bootstrapRecord(findObject(contents.supervisor, "bootstrap"));
  first[at("bootstrap$boot_dbr")] = dbr;
  return { records: [first, ...loader.records, [0, 0]], segments, addresses, dbr };
}

/** The configuration deck: which processors there are, and how much core is left. */
function configure(table: SegmentTable, machine: MachineOptions, used: number, at: Layout): void {
  if (machine.controllers < machine.cpus) {
    throw new InputError("the supervisor needs a system controller for each processor");
  }
  if (machine.faultBases.some((base) => base !== 0)) {
    throw new InputError("the supervisor needs every processor's fault base to be 0");
  }
  const unit = at("unit.size");
  const firstUnit = Math.ceil(used / unit);
  const freeUnits = coreSize(machine) / unit - firstUnit;
  if (freeUnits < LEAST_FREE_UNITS) {
    const needed = Math.ceil(((firstUnit + LEAST_FREE_UNITS) * unit) / 1024);
    throw new InputError(
      `the supervisor and programs need ${needed}K words of core, and the machine has ` +
        `${coreSize(machine) / 1024}K; add --controllers or --memory`,
    );
  }
  table.set("sst.first_unit", [fromHalves(firstUnit, 0)]);
  table.set("sst.free_units", [freeUnits]);
  table.set("sst.processors", [fromHalves(2 * machine.cpus, 0)]);
  for (let cpu = 0; cpu < machine.cpus; cpu++) {
    const address = controllerAddress(machine, cpu);
    const segment = at("seg.core") + Math.floor(address / WINDOW);
    table.set("sst.controllers", itsPair({ segment, word: address % WINDOW }), 2 * cpu);
  }
}

function bootstrapRecord(bootstrap: ObjectSegment): number[] {
  const { length, runs } = bootstrap.sections[TEXT_SECTION];
  const record = new Float64Array(length);
  for (const { offset, words } of runs) record.set(words, offset);
  return [...record];
}

/** Hands out core from the bottom, and writes the labels and records that fill it. */
class Loader {
  readonly records: number[][] = [];
  end: number;

  constructor(private readonly at: Layout) {
    this.end = at("boot.size");
  }

  place(length: number, words: ArrayLike<number> = [], alignment = 64): number {
    const align = (value: number): number => Math.ceil(value / alignment) * alignment;
    const address = align(this.end);
    this.end = align(address + boundedLength(length));
    this.load(address, words);
    return address;
  }

  /** Core is clear at power on, so zeros at either end of a record are left off. */
  load(address: number, words: ArrayLike<number>): void {
    const all = Array.from(words);
    for (let start = 0; start < all.length; start++) {
      if (all[start] === 0) continue;
      const record = all.slice(start, start + LONGEST_RECORD);
      record.length = record.findLastIndex((word) => word !== 0) + 1;
      const operation = fromHalves(this.at("gioc.read_record"), 0);
      this.records.push([(address + start) * 4096 + record.length, operation], record);
      start += record.length - 1;
    }
  }
}
