import { STEP, type Timeline } from "./data.js";
import { INK, MUTED } from "./palette.js";
import type { Pen } from "./pen.js";
import { firstWhere } from "./search.js";
import type { Fold, View } from "./view.js";
import { formatPosition, grouped } from "./wording.js";

export interface Tick {
  x: number;
  text: string;
}

export function visibleFolds(view: View): Fold[] {
  const { folds } = view;
  const [from, to] = [view.position(0), view.position(view.width)];
  return folds.slice(
    firstWhere(folds, ({ end }) => end > from),
    firstWhere(folds, ({ start }) => start > to),
  );
}

/** Round positions outside the folds, at least `spacing` pixels apart. */
export function ticksOf(view: View, { axis }: Timeline, spacing: number): Tick[] {
  const least = Math.max((spacing * STEP) / view.scale, axis === "moment" ? STEP : 100);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((times) => times * power).find((one) => one >= least)!;
  const ticks: Tick[] = [];
  const add = (position: number, precision: number): void => {
    const x = view.x(position);
    if (x < (ticks.at(-1)?.x ?? -Infinity) + spacing * 0.9) return;
    const text =
      axis === "time" ? formatPosition(axis, position, precision) : grouped(position / STEP);
    ticks.push({ x, text: position === 0 ? "0" : text });
  };
  let from = view.position(0);
  for (const fold of [...visibleFolds(view), { start: view.position(view.width), end: Infinity }]) {
    const first = Math.ceil(from / step) * step;
    for (let position = first; position <= fold.start; position += step) add(position, step);
    // A burst of work shorter than the ticks' spacing would otherwise have no tick.
    if (first > fold.start && from < fold.start) add(from, step);
    from = fold.end;
  }
  return ticks;
}

export function drawRuler(pen: Pen, ticks: Tick[]): void {
  const { context, height, width } = pen;
  pen.clear();
  pen.font(0.9);
  pen.bar(0, width, { top: height - 1, height: 1 }, MUTED);
  for (const { x, text } of ticks) {
    pen.bar(Math.round(x), Math.round(x) + 1, { top: height - 6, height: 6 }, MUTED);
    const half = context.measureText(text).width / 2;
    context.fillStyle = INK;
    context.textAlign = "center";
    context.fillText(text, Math.max(half, Math.min(x, width - half)), height / 2 - 2);
  }
}
