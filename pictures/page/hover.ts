import { distanceTo } from "./arrows.js";
import type { CycleStore } from "./cycles.js";
import { STEP, type Cycle, type Span, type Timeline, type Wakeup } from "./data.js";
import type { Layout, Row, Stripe } from "./layout.js";
import type { Plot } from "./plot.js";
import { nearest } from "./search.js";
import type { View } from "./view.js";
import { formatLength, formatPosition, nameCycle, nameOwner, nameRun } from "./wording.js";

/** What there is to say about a point of the plot. */
export interface Tip {
  title: string;
  lines: string[];
  /** Places, each with what it has to do with the matter. */
  sources: [relation: string, origin: number][];
  wakeup?: Wakeup;
}

/** Finds what the pointer is on. */
export class Hover {
  constructor(
    private readonly timeline: Timeline,
    private readonly layout: Layout,
    private readonly view: View,
    private readonly plot: Plot,
    private readonly store: CycleStore,
  ) {}

  tipAt(x: number, y: number): Tip | undefined {
    const { layout, plot, view } = this;
    const wakeup = plot.arrows.find((arrow) => distanceTo(arrow, { x, y }) < 3)?.wakeup;
    if (wakeup) {
      const lines = [this.extent(wakeup, "sent at", ", and it runs after")];
      return { title: wakeup.description, lines, sources: [["at", wakeup.origin]], wakeup };
    }
    const holdsPointer = (stripe: Stripe): boolean => {
      const { top, height } = plot.pixels(stripe);
      return y >= top && y < top + height;
    };
    const position = view.position(x);
    const slack = (3 * STEP) / view.scale;
    const row = layout.rows.find(holdsPointer);
    const cpu = layout.processors.findIndex(holdsPointer);
    if (cpu < 0) return row && this.lockTip(row, position, slack);
    // A ring's stripe tells of that ring, even where a pixel holds all three.
    const run = row?.kind === "ring" && !plot.isClose && nearest(row.spans, position, slack);
    const inRun = run && (position < run.start || position >= run.end);
    return this.processorTip(cpu, inRun ? (run.start + run.end) / 2 : position, slack);
  }

  private processorTip(cpu: number, position: number, slack: number): Tip {
    const { timeline } = this;
    const run = nearest(timeline.processors[cpu].runs, position, slack);
    if (!run) {
      const state = timeline.axis === "time" ? "waits in dis" : "does not move";
      const lines = [formatPosition(timeline.axis, position)];
      return { title: `cpu ${cpu} ${state}`, lines, sources: [] };
    }
    const title = timeline.supervised ? `cpu ${cpu}: ${nameRun(timeline, run)}` : `cpu ${cpu}`;
    const inside = Math.max(run.start, Math.min(position, run.end));
    const cycles = this.store
      .between(cpu, inside, inside)
      .map((cycle) => ({ start: cycle.start - cycle.wait, end: cycle.end, cycle }));
    const cycle = nearest(cycles, inside, 100 * STEP)?.cycle;
    const lines = cycle && this.plot.isClose ? this.describe(cycle) : [this.extent(run)];
    const sources: Tip["sources"] = cycle ? [["at", cycle.instruction]] : [];
    const forProgram = timeline.supervised && run.ring < 2 && run.who > 1;
    if (forProgram || !cycle) sources.push([forProgram ? "for" : "from", run.origin]);
    return { title, lines, sources };
  }

  private lockTip(row: Row, position: number, slack: number): Tip | undefined {
    const lock = row.lock!;
    const owner = ({ who }: Span): string => nameOwner(this.timeline, lock, who);
    const span = nearest(row.spans, position, slack);
    if (!span) {
      if (row.kind === "wait") return undefined;
      return { title: `${lock.name} is free`, lines: [], sources: [] };
    }
    const inside = Math.max(span.start, Math.min(position, span.end - 1));
    const at = (spans: Span[]): string[] => [nearest(spans, inside, 0) ?? []].flat().map(owner);
    const holding = row.kind === "hold";
    const others = holding ? lock.waits.flatMap(at) : at(lock.holds);
    const lines = [this.extent(span)];
    if (others.length > 0) lines.push(`${holding ? "waiting:" : "held by"} ${others.join(", ")}`);
    return {
      title: `${owner(span)} ${holding ? "holds" : "waits for"} ${lock.name}`,
      lines,
      sources: span.who < 0 ? [] : [[holding ? "taken at" : "asked at", span.origin]],
    };
  }

  private describe(cycle: Cycle): string[] {
    const { axis, addresses } = this.timeline;
    const { word, address, controller, wait } = cycle;
    const value = word === undefined ? "" : ` = ${word.toString(8).padStart(12, "0")}`;
    const facts = [
      formatPosition(axis, axis === "time" ? cycle.start : cycle.end),
      `address ${address.toString(8).padStart(6, "0")}`,
      controller < 0 ? "no controller answered" : `controller ${controller}`,
      ...(wait > 0 ? [`port wait ${formatLength(axis, wait)}`] : []),
    ];
    return [`${nameCycle(cycle)} ${addresses[cycle.operand].name}${value}`, facts.join(" · ")];
  }

  private extent({ start, end }: Span, from = "from", lasting = " for"): string {
    const { axis } = this.timeline;
    return `${from} ${formatPosition(axis, start)}${lasting} ${formatLength(axis, end - start)}`;
  }
}
