/** Checks that a lock, or the like, is where every process can write it, and has all its words. */

import { quote } from "../../text/printable.js";
import type { Assembly } from "../assembly.js";
import { LINK_SECTION, TEXT_SECTION, type SourcePosition } from "../formats/object.js";
import { resolve, sectionOf } from "../value.js";

export interface Place {
  /** A section of this object, or the stack frame. Absent if it is neither, or is not known. */
  home?: number | "frame";
  offset: number;
  tag: number;
}

/** A place, and how and where the program wrote it. */
export interface Pointer extends Place {
  text: string;
  position: SourcePosition;
}

export interface Need {
  words: number;
  /** What messages call it. */
  noun: string;
}

const UNSHARED = new Map<Place["home"], string>([
  ["frame", "in the stack frame, so each call has its own and it keeps nobody out"],
  [TEXT_SECTION, "in the procedure, which cannot be written"],
  [LINK_SECTION, "in static storage, so each process has its own and it keeps nobody out"],
]);

export class SharedCheck {
  private readonly uses: { pointers: Pointer[]; need: Need }[] = [];
  /** For each section, what starts at each offset, in words for a message. */
  private readonly starts: Map<number, string>[];
  private readonly lengths: number[];

  constructor(private readonly assembly: Assembly) {
    this.lengths = assembly.layout.lengths();
    this.starts = this.lengths.map(() => new Map<number, string>());
  }

  /** A call is given one of these pointers; which one is not known. */
  note(pointers: (Pointer | undefined)[], need: Need): void {
    if (pointers.every((each) => each !== undefined)) this.uses.push({ pointers, need });
  }

  check(): void {
    if (this.uses.length === 0) return;
    for (const [{ home, offset, tag, text }, ...others] of this.uses
      .map((use) => use.pointers)
      .filter((all) => all.length > 0)) {
      if (typeof home === "number" && tag === 0 && others.length === 0)
        this.starts[home].set(offset, text);
    }
    for (const [name, { kind, value }] of this.assembly.symbols.names) {
      const section = sectionOf(value);
      if (kind === "label" && section !== undefined) this.starts[section].set(resolve(value), name);
    }
    const told = new Set<string>();
    for (const { pointers, need } of this.uses) {
      const faults = pointers.map((pointer) => this.fault(pointer, need));
      if (!faults.every((fault) => fault !== undefined)) continue;
      faults.forEach((fault, n) => {
        if (!told.has(fault) && this.assembly.slip(fault, pointers[n].position)) told.add(fault);
      });
    }
  }

  private fault({ home, offset, tag, text }: Pointer, { words, noun }: Need): string | undefined {
    const subject = `the ${noun} ${quote(text)}`;
    const declaration = `'${/^[A-Za-z_.][\w.]*$/.test(text) ? `${text}: ` : ""}bss ,${words}'`;
    const unshared = UNSHARED.get(home);
    if (unshared)
      return `${subject} is ${unshared}; declare it as ${declaration} between 'shared' and 'sharedend'`;
    // The register of `table-4,x1` may well take it past what is there.
    if (typeof home !== "number" || (tag !== 0 && text.includes("-"))) return undefined;
    for (let room = 1; room < words; room++) {
      const next = this.starts[home].get(offset + room);
      if (next === undefined && offset + room < this.lengths[home]) continue;
      const after =
        next === undefined ? "its shared segment ends" : `${quote(next)}, which it would overwrite`;
      return `${subject} needs ${words} words, but has ${room} before ${after}; declare it as ${declaration}`;
    }
    return undefined;
  }
}
