/** The store that a timeline's lanes write into, and the limits that keep it small. */

import { printable } from "../../text/printable.js";
import { fileName } from "../../text/wording.js";
import type { SymbolTable } from "../../host/inspect/symbols.js";
import type { NamedAddress, Span } from "../page/data.js";
import { addressOf, type AddressKey } from "../../host/inspect/address-keys.js";

/** The most that a timeline keeps, however long the run. */
export interface Limits {
  /** Bars and arrows. The timeline ends when it has this many. */
  spans: number;
  cycles: number;
  locks: number;
  /** Addresses with a name and a source line. */
  addresses: number;
}

export const LIMITS: Limits = { spans: 250_000, cycles: 2_000_000, locks: 64, addresses: 50_000 };

/** What all the lanes of a timeline share: its extent, its room, and its table of addresses. */
export class Sheet {
  /** Until the window opens, lanes follow the run but keep nothing. */
  start = Infinity;
  end = Infinity;
  private readonly indexes = new Map<AddressKey, number>();
  /** A cache in front of `indexes`, by a hash of the key, because every cycle looks up two. */
  private readonly recentKeys = new Float64Array(2 ** 14).fill(NaN);
  private readonly recentIndexes = new Int32Array(2 ** 14);
  private spans = 0;

  constructor(
    private readonly symbols: SymbolTable,
    readonly limits: Limits,
  ) {}

  get isOpen(): boolean {
    return this.start < Infinity;
  }

  get isFull(): boolean {
    return this.spans >= this.limits.spans;
  }

  get lacksAddresses(): boolean {
    return this.indexes.size >= this.limits.addresses;
  }

  /** Stores a span, clipped to the sheet, and turns its `origin` from an `AddressKey` into an index. */
  add<T extends Span>(list: T[], span: T): void {
    const start = Math.max(span.start, this.start);
    const end = Math.min(span.end, this.end);
    if (end <= start) return;
    this.spans++;
    list.push({ ...span, start, end, origin: this.indexOf(span.origin) });
  }

  indexOf(addressKey: AddressKey): number {
    const hash = Math.imul(addressKey, 0x9e3779b1) >>> 18;
    if (this.recentKeys[hash] !== addressKey) {
      this.recentKeys[hash] = addressKey;
      this.recentIndexes[hash] = this.enter(addressKey);
    }
    return this.recentIndexes[hash];
  }

  name(addressKey: AddressKey): string {
    return printable(this.symbols.nameOf(addressOf(addressKey)));
  }

  /** The table that the indexes are into. */
  addresses(): NamedAddress[] {
    const named = Array.from(this.indexes.keys(), (addressKey) => {
      const source = this.symbols.sourceAt(addressOf(addressKey));
      return {
        name: this.name(addressKey),
        line: source && printable(`${fileName(source.path)}:${source.line}`),
        text: source && printable(source.text.trim().slice(0, 200)),
      };
    });
    return [{ name: "an address with no room for its name" }, ...named];
  }

  private enter(addressKey: AddressKey): number {
    const { indexes } = this;
    const known = indexes.get(addressKey);
    if (known !== undefined || this.lacksAddresses) return known ?? 0;
    return indexes.set(addressKey, indexes.size + 1).size;
  }
}
