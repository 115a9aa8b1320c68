import type { LockLane, Run, Span, Timeline } from "./data.js";
import { MUTED, processColour, processorColour } from "./palette.js";
import { withoutSegment } from "./wording.js";

/** A stripe across the plot. */
export interface Stripe {
  top: number;
  height: number;
}

/** Spans in order, no two at once. */
export interface Row extends Stripe {
  kind: "process" | "ring" | "hold" | "wait";
  spans: Span[];
  /** For each index, the total length of the spans before it. */
  covered: number[];
  colour: (who: number) => string;
  /** Whether `who` has a button in the legend, and so can be singled out. */
  isSelectable: boolean;
  cpu?: number;
  lock?: LockLane;
}

export interface Label extends Stripe {
  text: string;
  style: "heading" | "processor" | "lock" | "minor";
  /** Shown only while the rings are, or only while the cycles are. */
  only?: "far" | "close";
}

export interface ProcessorStripes extends Stripe {
  band: Stripe;
  /** Under the band: the rings from afar, and the memory cycles from close to. */
  detail: Stripe;
}

const RINGS = [
  { text: "user rings", has: (ring: number) => ring > 1 },
  { text: "ring 1", has: (ring: number) => ring === 1 },
  { text: "ring 0", has: (ring: number) => ring === 0 },
];

/** Where each lane goes. Heights are in units, which the plot stretches to fill the window. */
export class Layout {
  readonly rows: Row[] = [];
  readonly labels: Label[] = [];
  readonly processors: ProcessorStripes[] = [];
  readonly grounds: Stripe[] = [];
  height = 0.3;

  constructor(private readonly timeline: Timeline) {
    timeline.processors.forEach(({ runs }, cpu) => this.addProcessor(runs, cpu));
    const own = timeline.locks.filter(({ interlock }) => !interlock);
    const interlocks = timeline.locks.filter(({ interlock }) => interlock);
    this.addLocks("Locks", own);
    this.addLocks("Ring 0 interlocks", interlocks);
  }

  private addProcessor(runs: Run[], cpu: number): void {
    const { supervised } = this.timeline;
    const colour = supervised ? processColour : processorColour;
    const shared = { colour, cpu, isSelectable: true };
    const band = this.addRow({ ...shared, kind: "process", spans: turns(runs) }, 2.2);
    const detail = { top: this.height + 0.15, height: supervised ? 3 : 4 };
    this.height = detail.top;
    for (const { text, has } of supervised ? RINGS : []) {
      const spans = runs.filter(({ ring }) => has(ring));
      const row = this.addRow({ ...shared, kind: "ring", spans }, 1);
      this.labels.push({ ...row, text, style: "minor", only: "far" });
    }
    this.height = detail.top + detail.height;
    const whole = { top: band.top, height: this.height - band.top };
    this.processors.push({ ...whole, band, detail });
    this.grounds.push(whole);
    this.labels.push({ ...band, text: `cpu ${cpu}`, style: "processor" });
    this.labels.push({ ...detail, text: "memory cycles", style: "minor", only: "close" });
    if (!supervised) {
      this.labels.push({ ...detail, text: "zoom in for cycles", style: "minor", only: "far" });
    }
    this.height += 0.7;
  }

  private addLocks(heading: string, locks: LockLane[]): void {
    if (locks.length === 0) return;
    this.labels.push({ top: this.height, height: 1.4, text: heading, style: "heading" });
    this.height += 1.4;
    // Where there is room, a waiter's bar is tall enough for its name.
    const rows = locks.reduce((total, { waits }) => total + waits.length, 0);
    const waiter = rows > 8 ? 0.6 : 1.1;
    for (const lock of locks) {
      const cast = this.timeline.supervised ? processColour : processorColour;
      const shared = {
        lock,
        colour: lock.interlock ? () => MUTED : cast,
        isSelectable: !lock.interlock,
      };
      const row = this.addRow({ ...shared, kind: "hold", spans: lock.holds }, 1.6);
      this.labels.push({ ...row, text: shortName(lock, locks), style: "lock" });
      const height = Math.min(lock.interlock ? 0.4 : waiter, 8 / lock.waits.length);
      for (const spans of lock.waits) this.addRow({ ...shared, kind: "wait", spans }, height);
      this.grounds.push({ top: row.top, height: this.height - row.top });
      this.height += 0.5;
    }
  }

  private addRow(row: Omit<Row, keyof Stripe | "covered">, height: number): Stripe {
    const covered = [0];
    row.spans.forEach(({ start, end }, n) => covered.push(covered[n] + end - start));
    const stripe = { top: this.height, height };
    this.rows.push({ ...row, ...stripe, covered });
    this.height += height;
    return stripe;
  }
}

/** A lock's name without its segment's, unless another lock would then have the same. */
function shortName(lock: LockLane, locks: LockLane[]): string {
  const short = withoutSegment(lock.name);
  const twins = locks.filter(({ name }) => withoutSegment(name) === short);
  return twins.length === 1 ? short : lock.name;
}

/** Joins the runs that a process makes in one ring after another. */
function turns(runs: Run[]): Span[] {
  const joined: Span[] = [];
  for (const run of runs) {
    const last = joined.at(-1);
    if (last?.who === run.who && last.end === run.start) last.end = run.end;
    else joined.push({ ...run });
  }
  return joined;
}
