import type { Stripe } from "./layout.js";

/** The page's own size of type, in pixels. It follows the window's width. */
export function typeSize(): number {
  return parseFloat(getComputedStyle(document.documentElement).fontSize);
}

/** A canvas, drawn on in CSS pixels whatever the screen's density. */
export class Pen {
  readonly context: CanvasRenderingContext2D;
  width = 0;
  height = 0;
  em = typeSize();

  constructor(readonly canvas: HTMLCanvasElement) {
    this.context = canvas.getContext("2d")!;
  }

  resize(width: number, height: number): void {
    const { canvas } = this;
    [this.width, this.height] = [width, height];
    this.em = typeSize();
    canvas.width = Math.round(width * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    canvas.style.width = `${width}px`;
    canvas.style.height = `${height}px`;
    this.context.scale(devicePixelRatio, devicePixelRatio);
    this.context.textBaseline = "middle";
  }

  clear(): void {
    this.context.clearRect(0, 0, this.width, this.height);
  }

  /** Cut to the canvas, because a bar may be a billion pixels long. */
  bar(left: number, right: number, { top, height }: Stripe, colour: string, alpha = 1): void {
    const { context } = this;
    const [from, to] = [Math.max(left, -2), Math.min(right, this.width + 2)];
    context.fillStyle = colour;
    context.globalAlpha = alpha;
    if (to > from) context.fillRect(from, top, to - from, height);
    context.globalAlpha = 1;
  }

  font(size: number, weight = 400): void {
    this.context.font = `${weight} ${size * this.em}px system-ui, sans-serif`;
  }

  /** Centres the first of the texts that fits in what is visible of a bar. */
  caption(texts: string[], left: number, right: number, y: number, colour: string): void {
    const { context } = this;
    const [from, to] = [Math.max(left, 0), Math.min(right, this.width)];
    const text = texts.find((one) => context.measureText(one).width + 3 <= to - from);
    if (!text) return;
    context.fillStyle = colour;
    context.textAlign = "center";
    context.fillText(text, (from + to) / 2, y + 1);
  }

  /** The same for a bar that is tall and narrow: the text reads upwards. */
  uprightCaption(texts: string[], x: number, { top, height }: Stripe, colour: string): void {
    const { context } = this;
    context.save();
    context.translate(x, top + height);
    context.rotate(-Math.PI / 2);
    this.caption(texts, 0, height, -1, colour);
    context.restore();
  }
}
