/** Builds an object's linkage section: links to other segments, and the stubs of its own entries. */

import { Kind, Tag } from "../emulator/processor/modifiers.js";
import { fromHalves, HALF } from "../emulator/word.js";
import type { Assembly } from "./assembly.js";
import { encodeInstruction, opcodeOf } from "./encoding.js";
import type { Counter } from "./layout.js";
import { TEXT_SECTION, type Definition, type Link } from "./formats/object.js";
import type { LinkTarget } from "./operands/address.js";
import { locationOf, type Value } from "./value.js";

/** An ordinary entry's stub: two instructions and a link. */
export const STUB_LENGTH = 4;
/** The guard at word 0 of a protected procedure: compare, branch, dispatch and refuse. */
const GUARD_LENGTH = 4;
/** Where the guard refuses a bad entry number or a false return. */
export const REFUSAL = GUARD_LENGTH - 1;

/** Builds the links, the entry stubs and the definitions. */
export class Linkage {
  readonly links: Link[] = [];
  readonly definitions = new Map<string, Definition>();
  firstReference?: Link[];
  private readonly byTarget = new Map<string, Link>();
  /** The places of the links that `link` statements name. */
  private readonly declared = new Map<string, Value>();
  private readonly filled = new Map<Value, string>();
  /** The text offsets that a protected procedure's transfer vector leads to. */
  private vector: number[] = [];

  constructor(private readonly assembly: Assembly) {}

  /** Whether slave code can enter the text only at word 0. */
  get isProtected(): boolean {
    return this.assembly.state.header.mode !== undefined;
  }

  /** The link to a target, made if it is new. The first pass makes none. */
  link(target: LinkTarget): Link | undefined {
    if (!this.assembly.finalPass) return undefined;
    const key = keyOf(target);
    let link = this.byTarget.get(key);
    if (!link) this.byTarget.set(key, (link = this.emitLink(this.assembly.layout.links, target)));
    return link;
  }

  /** Reserves a link for a `link` statement, whose offset the first pass must know. */
  declare(name: string): Value {
    const { links } = this.assembly.layout;
    let place = this.declared.get(name);
    if (!place) {
      this.declared.set(name, (place = locationOf(links)));
      links.moveTo(links.location + 2);
    }
    return place;
  }

  /** Fills in a link that `declare` reserved. A program may declare the same link again. */
  fill(place: Value, target: LinkTarget): void {
    if (!this.assembly.finalPass) return;
    const key = keyOf(target);
    if (this.filled.has(place)) {
      if (this.filled.get(place) === key) return;
      return this.assembly.reporter.error(
        "this name is defined twice, for links to different places",
      );
    }
    const { links } = this.assembly.layout;
    const end = links.location;
    links.moveTo(place.number);
    const link = this.emitLink(links, target);
    links.moveTo(end);
    this.filled.set(place, key);
    if (!this.byTarget.has(key)) this.byTarget.set(key, link);
  }

  /** Notes the procedure of a `firstref`, and its argument. */
  setFirstReference(targets: LinkTarget[]): void {
    if (!this.assembly.finalPass) return;
    if (this.firstReference)
      this.assembly.reporter.warning("only a segment's first firstref counts");
    this.firstReference ??= targets.map((target) => this.linkAt(0, target));
  }

  /** Makes a stub that sets lp and goes to an offset in the text, and returns the stub's place. */
  entryStub(entry: number): Value {
    const { stubs } = this.assembly.layout;
    const place = locationOf(stubs);
    this.emitIn(stubs, "eaplp", -stubs.address, Tag.ic);
    this.enterText(entry);
    return place;
  }

  /** Makes the stub by which a protected procedure calls bp|0 and is returned to at `resume`. */
  callStub(resume: number, storeReturn: number, transfer: number): Value {
    const { stubs } = this.assembly.layout;
    const place = locationOf(stubs);
    for (const word of [storeReturn, transfer]) {
      this.assembly.emitIn(stubs, { word, form: "instruction", position: this.assembly.position });
    }
    this.enterText(resume);
    return place;
  }

  /** Makes the guard and the transfer vector, if the pass has made any stub that needs them. */
  endPass(): void {
    const { vector: counter } = this.assembly.layout;
    const { vector } = this;
    this.vector = [];

    if (vector.length === 0) return;
    const emit = (mnemonic: string, address: number, tag = 0, upper?: number): void => {
      const word = encodeInstruction(opcodeOf(mnemonic), address, tag);
      this.assembly.emitIn(counter, { word, form: "instruction", upper });
    };
    emit("cmpx0", vector.length, Tag.du);
    emit("trc", counter.origin + REFUSAL, 0, TEXT_SECTION);
    emit("tra", counter.origin + GUARD_LENGTH, Tag.x0, TEXT_SECTION);
    emit("drl", 0);
    for (const entry of vector) emit("tra", entry, 0, TEXT_SECTION);
  }

  /** Ends a stub with a transfer through a link of its own, which follows it. */
  private enterText(entry: number): void {
    const { stubs } = this.assembly.layout;
    if (this.isProtected) this.emitIn(stubs, "eax0", this.vector.push(entry) - 1);
    const padding = stubs.location % 2 === 0 ? 1 : 0;
    this.emitIn(stubs, "tra", 1 + padding, Kind.RI + Tag.ic);
    stubs.moveTo(stubs.location + padding);
    const addend = this.isProtected ? 0 : entry;
    this.emitLink(stubs, { target: { section: TEXT_SECTION }, addend, tag: 0 });
  }

  private emitIn(counter: Counter, mnemonic: string, address: number, tag = 0): void {
    const word = encodeInstruction(opcodeOf(mnemonic), address, tag);
    this.assembly.emitIn(counter, { word, form: "instruction", position: this.assembly.position });
  }

  private emitLink(counter: Counter, target: LinkTarget): Link {
    const { assembly } = this;
    const link = this.linkAt(counter.address, target);
    for (const word of unmadePair(link.offset, link.tag)) {
      assembly.emitIn(counter, { word, form: "data" });
    }
    if (assembly.finalPass) this.links.push(link);
    return link;
  }

  private linkAt(offset: number, { target, symbol, addend, tag }: LinkTarget): Link {
    return {
      offset,
      target,
      ...(symbol !== undefined && { symbol }),
      addend: addend % HALF || 0,
      tag,
      position: this.assembly.position,
      references: [],
    };
  }
}

/** Until a linker makes it, a link is a pair that raises fault tag 2. */
export function unmadePair(offset: number, tag: number): [number, number] {
  return [fromHalves(-offset, Tag.f2), tag];
}

export function keyOf({ target, symbol, addend, tag }: LinkTarget): string {
  return JSON.stringify([target, symbol, addend % HALF, tag]);
}
