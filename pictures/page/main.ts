/** The timeline page's script: it reads the recorded run out of the page, and draws it. */

import { attachControls } from "./controls.js";
import { CycleStore } from "./cycles.js";
import { STEP, type Timeline } from "./data.js";
import { Hover } from "./hover.js";
import { Layout } from "./layout.js";
import { Pen, typeSize } from "./pen.js";
import { Plot } from "./plot.js";
import { drawRuler, ticksOf } from "./ruler.js";
import { byId, showCast, showHeader, showKey, showLabels, showTip } from "./text.js";
import { View } from "./view.js";
import { formatLength } from "./wording.js";

/** Puts the parts together, and draws again when anything changes. */
class Page {
  private readonly view: View;
  private readonly layout: Layout;
  private readonly plot: Plot;
  private readonly hover: Hover;
  private readonly pen = new Pen(byId("plot"));
  private readonly ruler = new Pen(byId("ruler"));
  private pointer: PointerEvent | undefined;
  private frameAsked = false;
  private bookmarkTimer = 0;

  constructor(private readonly timeline: Timeline) {
    const store = new CycleStore(timeline, () => this.redraw());
    this.view = new View(timeline);
    this.layout = new Layout(timeline);
    this.plot = new Plot(this.pen, timeline, this.layout, this.view, store);
    this.hover = new Hover(timeline, this.layout, this.view, this.plot, store);
  }

  open(): void {
    showHeader(this.timeline);
    showCast(this.timeline, (who) => {
      this.plot.chosen = who;
      this.redraw();
    });
    attachControls(this.view, () => {
      this.redraw();
      clearTimeout(this.bookmarkTimer);
      this.bookmarkTimer = setTimeout(() => this.bookmark(), 300);
    });
    const { canvas } = this.pen;
    canvas.onpointermove = canvas.onpointerleave = (event) => {
      this.pointer = event.type === "pointermove" && event.buttons === 0 ? event : undefined;
      this.redraw();
    };
    if (parent !== window) this.reportClicks();
    addEventListener("hashchange", () => this.followBookmark());
    this.followBookmark();
    new ResizeObserver(() => this.resize()).observe(byId("lanes"));
  }

  /** In the workbench's frame, a click that is no drag puts the machine at that time or moment. */
  private reportClicks(): void {
    const { canvas } = this.pen;
    const { axis } = this.timeline;
    let pressedAt = 0;
    canvas.addEventListener("pointerdown", ({ x }) => (pressedAt = x));
    canvas.onclick = ({ x, offsetX }) => {
      const at = Math.round(this.view.position(offsetX) / (axis === "time" ? 1 : STEP));
      if (Math.abs(x - pressedAt) < 4) parent.postMessage({ axis, at }, "*");
    };
  }

  /** The address holds the view, as FROM-TO in microseconds or moments. */
  private bookmark(): void {
    if (location.protocol === "about:") return;
    const edges = [0, this.view.width].map((x) => (this.view.position(x) / STEP).toFixed(1));
    history.replaceState(null, "", `#${edges.join("-")}`);
  }

  private followBookmark(): void {
    const [, from, to] = /^#(\d+\.?\d*)-(\d+\.?\d*)$/.exec(location.hash) ?? [];
    if (from) this.view.show(Number(from) * STEP, Number(to) * STEP);
    this.redraw();
  }

  private resize(): void {
    const { pen, plot, layout } = this;
    const lanes = byId("lanes");
    const width = Math.max(1, lanes.clientWidth - byId("extent").offsetWidth);
    const em = typeSize();
    this.ruler.resize(width, Math.round(1.9 * em));
    plot.unit = Math.max(0.6 * em, Math.min((lanes.clientHeight - 1) / layout.height, 1.4 * em));
    pen.resize(width, Math.floor(layout.height * plot.unit));
    this.view.width = width;
    this.draw();
  }

  private redraw(): void {
    if (this.frameAsked) return;
    this.frameAsked = true;
    requestAnimationFrame(() => {
      this.frameAsked = false;
      this.draw();
    });
  }

  private draw(): void {
    const { timeline, view, plot, pointer } = this;
    const ticks = ticksOf(view, timeline, 7 * this.pen.em);
    drawRuler(this.ruler, ticks);
    plot.draw(ticks);
    showLabels(this.layout, plot);
    showKey(timeline, plot);
    const length = view.position(view.width) - view.position(0);
    byId("extent").textContent = `${formatLength(timeline.axis, length)} in view`;

    const { left, top } = this.pen.canvas.getBoundingClientRect();
    const tip = pointer && this.hover.tipAt(pointer.x - left, pointer.y - top);
    showTip(timeline, tip, pointer?.x ?? 0, pointer?.y ?? 0);
    if (tip?.wakeup === plot.pointedAt) return;
    plot.pointedAt = tip?.wakeup;
    this.redraw();
  }
}

new Page(JSON.parse(byId("data").textContent) as Timeline).open();
