import { printable } from "../../text/printable.js";
import { fileName } from "../../text/wording.js";
import type { SymbolTable } from "../../host/inspect/symbols.js";
import type { Place, Span } from "../page/data.js";
import { addressOf, type Spot } from "../whereabouts.js";

/** The most that a timeline keeps, however long the run. */
export interface Limits {
  /** Bars and arrows. The timeline ends when it has this many. */
  spans: number;
  cycles: number;
  locks: number;
  /** Addresses with a name and a source line. */
  places: number;
}

export const LIMITS: Limits = { spans: 250_000, cycles: 2_000_000, locks: 64, places: 50_000 };

/** What all the lanes of a timeline share: its extent, its room, and its table of places. */
export class Sheet {
  /** Until the window opens, lanes follow the run but keep nothing. */
  start = Infinity;
  end = Infinity;
  readonly places: Place[] = [{ name: "an address with no room for its name" }];
  private readonly indexes = new Map<Spot, number>();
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

  get lacksPlaces(): boolean {
    return this.indexes.size >= this.limits.places;
  }

  /** Keeps as much of a span as is on the sheet. Until then, its `place` is a `Spot`. */
  add<T extends Span>(list: T[], span: T): void {
    const start = Math.max(span.start, this.start);
    const end = Math.min(span.end, this.end);
    if (end <= start) return;
    this.spans++;
    list.push({ ...span, start, end, place: this.place(span.place) });
  }

  place(spot: Spot): number {
    const known = this.indexes.get(spot);
    if (known !== undefined || this.lacksPlaces) return known ?? 0;
    const source = this.symbols.sourceAt(addressOf(spot));
    this.indexes.set(spot, this.places.length);
    this.places.push({
      name: this.name(spot),
      line: source && printable(`${fileName(source.path)}:${source.line}`),
      text: source && printable(source.text.trim().slice(0, 200)),
    });
    return this.places.length - 1;
  }

  name(spot: Spot): string {
    return printable(this.symbols.nameOf(addressOf(spot)));
  }
}
