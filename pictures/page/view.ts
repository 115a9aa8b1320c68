import { STEP, type Timeline } from "./data.js";
import { firstWhere } from "./search.js";

/** A stretch in which no processor runs, drawn short. `at` is where it begins on the folded axis. */
export interface Fold {
  start: number;
  end: number;
  at: number;
  width: number;
}

/** The most pixels that one memory cycle may take. */
const CLOSEST = 400;

/** Which part of the run is on the screen. Idle stretches are folded, or typing would fill it. */
export class View {
  /** In pixels. */
  width = 1;
  folds: Fold[] = [];
  /** The screen's edges, on the folded axis. */
  private left = 0;
  private right = 1;
  private readonly idle: Fold[];

  constructor(private readonly timeline: Timeline) {
    this.folds = this.idle = findFolds(timeline);
    const { start, end } = programSpan(timeline);
    this.show(start, end);
  }

  get canFold(): boolean {
    return this.idle.length > 0;
  }

  set folded(folded: boolean) {
    const [from, to] = [this.position(0), this.position(this.width)];
    this.folds = folded ? this.idle : [];
    this.show(from, to);
  }

  /** Pixels to a `STEP`, outside the folds. */
  get scale(): number {
    return (this.width * STEP) / (this.right - this.left);
  }

  x(position: number): number {
    return ((this.fold(position) - this.left) * this.scale) / STEP;
  }

  position(x: number): number {
    const at = this.left + (x * STEP) / this.scale;
    const fold = this.folds[firstWhere(this.folds, (one) => one.at > at) - 1] as Fold | undefined;
    if (!fold) return at;
    const past = at - fold.at - fold.width;
    return fold.end + (past >= 0 ? past : (past / fold.width) * (fold.end - fold.start));
  }

  showAll(): void {
    this.show(this.timeline.start, this.timeline.end);
  }

  show(from: number, to: number): void {
    this.setExtent(this.fold(from), this.fold(to) - this.fold(from));
  }

  /** Keeps what is at `x` where it is. */
  zoom(factor: number, x = this.width / 2): void {
    const before = this.right - this.left;
    const after = this.limit(before / factor);
    this.setExtent(this.left + ((before - after) * x) / this.width, after);
  }

  pan(pixels: number): void {
    this.setExtent(this.left + (pixels * STEP) / this.scale, this.right - this.left);
  }

  private setExtent(left: number, length: number): void {
    const { start, end } = this.timeline;
    const limited = this.limit(length);
    this.left = Math.max(start, Math.min(left, this.fold(end) - limited));
    this.right = this.left + limited;
  }

  private limit(length: number): number {
    const whole = this.fold(this.timeline.end) - this.timeline.start;
    return Math.max(Math.min(length, whole), (this.width * STEP) / CLOSEST, STEP);
  }

  private fold(position: number): number {
    const index = firstWhere(this.folds, ({ start }) => start > position) - 1;
    if (index < 0) return position;
    const { start, end, at, width } = this.folds[index];
    const past = position - end;
    return at + width + (past >= 0 ? past : (past / (end - start)) * width);
  }
}

/** From the first run of the program's processes to the last: no boot, and no operator. */
function programSpan(timeline: Timeline): { start: number; end: number } {
  const runs = timeline.processors.flatMap((lane) => lane.runs).filter(({ who }) => who > 1);
  if (!timeline.supervised || runs.length === 0) return timeline;
  return {
    start: runs.reduce((least, { start }) => Math.min(least, start), Infinity),
    end: runs.reduce((most, { end }) => Math.max(most, end), 0),
  };
}

/** Folds take a fiftieth of the busy time each, and never more than a tenth of it together. */
function findFolds({ processors, start, end }: Timeline): Fold[] {
  const runs = processors.flatMap((lane) => lane.runs).sort((a, b) => a.start - b.start);
  const gaps: { start: number; end: number }[] = [];
  let reached = start;
  for (const run of [...runs, { start: end, end }]) {
    if (run.start > reached) gaps.push({ start: reached, end: run.start });
    reached = Math.max(reached, run.end);
  }
  const busy = gaps.reduce((total, gap) => total - (gap.end - gap.start), end - start);
  if (busy <= 0) return [];
  const long = gaps.filter((gap) => gap.end - gap.start > Math.min(busy / 10, 10e6) + 100 * STEP);
  const width = Math.min(busy / Math.max(50, 10 * long.length), 10e6);
  let saved = 0;
  return long.map((gap) => {
    const fold = { ...gap, at: gap.start - saved, width };
    saved += gap.end - gap.start - width;
    return fold;
  });
}
