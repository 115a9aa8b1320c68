import { arrowOf, drawArrow, type Arrow } from "./arrows.js";
import type { CycleStore } from "./cycles.js";
import type { Cycle, Span, Timeline, Wakeup } from "./data.js";
import type { Layout, Row, Stripe } from "./layout.js";
import { cycleColour, FOLD, GROUND, INK, MUTED, PORT_WAIT, RULE } from "./palette.js";
import type { Pen } from "./pen.js";
import { visibleFolds, type Tick } from "./ruler.js";
import { firstWhere, nearest } from "./search.js";
import type { View } from "./view.js";
import { formatLength, nameCycle, nameOwner, nameRun, withoutSegment } from "./wording.js";

/** From this many pixels to a cycle, single cycles are drawn in place of the rings. */
const CLOSE = 2;
/** A span that is narrower shares its pixel with its neighbours. */
const NARROW = 1.5;
const MOST_ARROWS = 500;
const DIMMED = 0.14;

/** Draws the lanes. The work of a frame depends on the screen's width, not on the run's length. */
export class Plot {
  /** Pixels to a unit of the layout. */
  unit = 10;
  /** The process, or on a bare machine the processor, that is singled out. */
  chosen: number | undefined;
  pointedAt: Wakeup | undefined;
  /** As last drawn, and how many more there were. */
  arrows: Arrow[] = [];
  arrowsLeftOut = 0;

  constructor(
    private readonly pen: Pen,
    private readonly timeline: Timeline,
    private readonly layout: Layout,
    private readonly view: View,
    private readonly store: CycleStore,
  ) {}

  get isClose(): boolean {
    return this.view.scale >= CLOSE;
  }

  pixels({ top, height }: Stripe): Stripe {
    const from = Math.round(top * this.unit);
    return { top: from, height: Math.round((top + height) * this.unit) - from };
  }

  draw(ticks: Tick[]): void {
    const { pen, layout } = this;
    const all = { top: 0, height: pen.height };
    pen.clear();
    for (const ground of layout.grounds) pen.bar(0, pen.width, this.pixels(ground), GROUND);
    for (const { x } of ticks) pen.bar(Math.round(x), Math.round(x) + 1, all, RULE);
    this.drawFolds(all);
    for (const row of layout.rows) if (row.kind !== "ring" || !this.isClose) this.drawRow(row);
    layout.processors.forEach(({ detail }, cpu) => {
      if (this.isClose) this.drawCycles(cpu, this.pixels(detail));
    });
    this.drawWakeups();
  }

  private drawFolds(all: Stripe): void {
    const { pen, view } = this;
    // Folds with no more than a sliver of work between them are shown as one.
    const groups: { left: number; right: number; idle: number }[] = [];
    for (const { start, end } of visibleFolds(view)) {
      const [left, right] = [Math.max(view.x(start), 0), Math.min(view.x(end), pen.width)];
      const last = groups.at(-1);
      if (!last || left - last.right > 3) groups.push({ left, right, idle: end - start });
      else Object.assign(last, { right, idle: last.idle + end - start });
    }
    const last = this.layout.processors.at(-1)!;
    const processors = this.pixels({ top: 0, height: last.top + last.height });
    pen.font(0.85);
    for (const { left, right, idle } of groups) {
      pen.bar(left, right, all, FOLD);
      if (right - left < pen.em * 0.9) continue;
      const length = formatLength(this.timeline.axis, idle);
      pen.uprightCaption([`idle ${length}`, length], (left + right) / 2, processors, MUTED);
    }
  }

  private drawRow(row: Row): void {
    const { pen, view } = this;
    const { spans, covered, kind } = row;
    const stripe = this.pixels(row);
    if (kind === "wait" || kind === "ring") stripe.height = Math.max(1, stripe.height - 1);
    if (kind === "wait") stripe.top++;
    const strength = ({ who }: Span): number =>
      (kind === "wait" ? 0.5 : 1) *
      (this.chosen === undefined || (row.isSelectable && who === this.chosen) ? 1 : DIMMED);
    const isWide = ({ start, end }: Span): boolean => view.x(end) - view.x(start) >= NARROW;
    const [from, to] = [view.position(0), view.position(pen.width)];
    if (kind === "wait") pen.font(0.75);
    else pen.font(kind === "process" ? 0.95 : 0.85, 600);
    for (let n = firstWhere(spans, ({ end }) => end > from); spans[n]?.start <= to;) {
      const span = spans[n];
      const left = view.x(span.start);
      if (isWide(span)) {
        const right = view.x(span.end);
        const gap = kind !== "ring" && right - left > 5 ? 1 : 0;
        pen.bar(left, right - gap, stripe, row.colour(span.who), strength(span));
        if (right - left > 9) this.captionSpan(row, span, left, right, stripe);
        n++;
        continue;
      }
      // The pixel is shaded by how much of it the narrow spans cover.
      const pixel = Math.floor(left);
      const [start, end] = [view.position(pixel), view.position(pixel + 1)];
      let next = Math.max(
        n + 1,
        firstWhere(spans, (one) => one.start >= end),
      );
      if (next > n + 1 && isWide(spans[next - 1])) next--;
      const share = Math.min(1, 0.15 + (covered[next] - covered[n]) / (end - start));
      pen.bar(pixel, pixel + 1, stripe, row.colour(span.who), share * strength(span));
      n = next;
    }
  }

  private captionSpan(row: Row, span: Span, left: number, right: number, at: Stripe): void {
    const { timeline, pen } = this;
    const y = at.top + at.height / 2;
    if (row.kind === "hold") {
      const owner = nameOwner(timeline, row.lock!, span.who);
      const short = span.who < 0 ? "?" : String(span.who);
      pen.caption([`held by ${owner}`, owner, short], left, right, y, "#fff");
    } else if (row.kind === "wait" && at.height >= 0.75 * pen.em) {
      const owner = nameOwner(timeline, row.lock!, span.who);
      pen.caption([`${owner} waits`, String(span.who)], left, right, y, INK);
    } else if (row.kind === "process" && this.isClose && timeline.supervised) {
      const { runs } = timeline.processors[row.cpu!];
      const [from, to] = [
        Math.max(span.start, this.view.position(0)),
        this.view.position(pen.width),
      ];
      let n = firstWhere(runs, ({ end }) => end > from);
      for (; runs[n]?.start < Math.min(span.end, to); n++) {
        const [x0, x1] = [this.view.x(runs[n].start), this.view.x(runs[n].end)];
        if (runs[n].start > span.start) pen.bar(x0 - 1, x0, at, "#fff");
        pen.caption([nameRun(timeline, runs[n]), `ring ${runs[n].ring}`], x0, x1, y, "#fff");
      }
    } else if (row.kind === "process") {
      const texts = [`${timeline.supervised ? "process" : "cpu"} ${span.who}`, String(span.who)];
      const own = timeline.supervised && span.who === 0;
      pen.caption(own ? ["supervisor"] : texts, left, right, y, "#fff");
    }
  }

  private drawCycles(cpu: number, { top, height }: Stripe): void {
    const { pen, view, timeline } = this;
    const stripe = { top: top + 1, height: height - 2 };
    const thread = { top: top + height / 2 - 2, height: 4 };
    pen.font(0.8);
    for (const cycle of this.store.between(cpu, view.position(0), view.position(pen.width))) {
      const [left, right] = [view.x(cycle.start), view.x(cycle.end)];
      const who = nearest(timeline.processors[cpu].runs, cycle.start + 1, 0)?.who;
      const alpha = this.chosen === undefined || who === this.chosen ? 1 : DIMMED;
      if (cycle.wait > 0) pen.bar(view.x(cycle.start - cycle.wait), left, thread, PORT_WAIT, alpha);
      pen.bar(left, right - (right - left > 4 ? 1 : 0), stripe, cycleColour(cycle), alpha);
      if (right - left > 0.8 * pen.em) this.captionCycle(cycle, left, right, stripe);
    }
  }

  private captionCycle(cycle: Cycle, left: number, right: number, { top, height }: Stripe): void {
    const { pen } = this;
    const kind = nameCycle(cycle);
    const { name } = this.timeline.addresses[cycle.operand];
    const short = withoutSegment(name);
    const value = cycle.word === undefined ? [] : [`${short} = ${cycle.word.toString(8)}`];
    if (right - left < 2.8 * pen.em) {
      const texts = cycle.kind === "operand" ? [`${kind} ${short}`, ...value, short, kind] : [kind];
      return pen.uprightCaption(texts, (left + right) / 2, { top, height }, INK);
    }
    const middle = top + height / 2;
    pen.caption([kind, `${kind.slice(0, 3)}.`], left, right, middle - pen.em * 0.45, INK);
    pen.caption([...value, short], left, right, middle + pen.em * 0.45, INK);
  }

  private drawWakeups(): void {
    const { pen, view, chosen } = this;
    const [from, to] = [view.position(0), view.position(pen.width)];
    const inView = (position: number): boolean => position >= from && position <= to;
    const visible = this.timeline.wakeups.filter(
      ({ start, end, who }) => (inView(start) || inView(end)) && (chosen ?? who) === who,
    );
    const stride = Math.ceil(visible.length / MOST_ARROWS);
    const band = (cpu: number): Stripe => this.pixels(this.layout.processors[cpu].band);
    const x = (position: number): number => Math.max(-1e5, Math.min(view.x(position), 1e5));
    this.arrows = visible
      .filter((_, n) => n % stride === 0)
      .map((one) => arrowOf(one, band(one.from), band(one.to), x(one.start), x(one.end)));
    this.arrowsLeftOut = visible.length - this.arrows.length;
    const crowded = this.arrows.length > 40;
    for (const arrow of this.arrows) {
      if (arrow.wakeup === this.pointedAt) drawArrow(pen, arrow, 2.5, 1);
      else drawArrow(pen, arrow, crowded ? 0.8 : 1.5, crowded ? 0.5 : 0.9);
    }
  }
}
