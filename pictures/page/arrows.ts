import type { Wakeup } from "./data.js";
import type { Stripe } from "./layout.js";
import { INK } from "./palette.js";
import type { Pen } from "./pen.js";

interface Point {
  x: number;
  y: number;
}

/** A wakeup on the screen: a curve that is drawn towards `bend`. */
export interface Arrow {
  wakeup: Wakeup;
  tail: Point;
  bend: Point;
  head: Point;
}

/** From the edge of one processor's band to the nearer edge of the other's. */
export function arrowOf(wakeup: Wakeup, from: Stripe, to: Stripe, x0: number, x1: number): Arrow {
  const tail = { x: x0, y: from.top + (to.top >= from.top ? from.height : 0) };
  const head = { x: x1, y: to.top + (to.top > from.top ? 0 : to.height) };
  const middle = { x: (x0 + x1) / 2, y: (tail.y + head.y) / 2 };
  if (to.top === from.top) middle.y += 2 * from.height;
  return { wakeup, tail, bend: middle, head };
}

export function drawArrow(
  pen: Pen,
  { tail, bend, head }: Arrow,
  weight: number,
  alpha: number,
): void {
  const { context } = pen;
  const angle = Math.atan2(head.y - bend.y, head.x - bend.x);
  const size = 3 + 4 * weight;
  context.globalAlpha = alpha;
  context.strokeStyle = context.fillStyle = INK;
  context.lineWidth = weight;
  context.beginPath();
  context.moveTo(tail.x, tail.y);
  context.quadraticCurveTo(bend.x, bend.y, head.x, head.y);
  context.stroke();
  context.beginPath();
  context.arc(tail.x, tail.y, 1 + weight, 0, 2 * Math.PI);
  context.moveTo(head.x, head.y);
  for (const side of [angle - 0.42, angle + 0.42]) {
    context.lineTo(head.x - size * Math.cos(side), head.y - size * Math.sin(side));
  }
  context.fill();
  context.globalAlpha = 1;
}

/** How far a point is from the curve, taken as a few straight pieces. */
export function distanceTo({ tail, bend, head }: Arrow, { x, y }: Point): number {
  const along = (t: number, axis: keyof Point): number =>
    (1 - t) ** 2 * tail[axis] + 2 * t * (1 - t) * bend[axis] + t ** 2 * head[axis];
  let least = Infinity;
  for (let t = 0; t < 1; t += 1 / 8) {
    const [x0, y0] = [along(t, "x"), along(t, "y")];
    const [dx, dy] = [along(t + 1 / 8, "x") - x0, along(t + 1 / 8, "y") - y0];
    const share = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy)));
    least = Math.min(least, Math.hypot(x0 + share * dx - x, y0 + share * dy - y));
  }
  return least;
}
