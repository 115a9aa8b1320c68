/** The parts of the page that are text. Nothing is ever parsed as markup, whatever the guest wrote. */

import type { Timeline } from "./data.js";
import type { Tip } from "./hover.js";
import type { Layout } from "./layout.js";
import { CYCLE_COLOURS, MUTED, PORT_WAIT, processColour, processorColour } from "./palette.js";
import type { Plot } from "./plot.js";
import { grouped } from "./wording.js";

const MOST_IN_CAST = 200;

export function byId<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

function make(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

function swatch(colour: string, text = "", shape = ""): HTMLElement {
  const element = make("span", `swatch ${shape}`, text);
  element.style.background = colour;
  return element;
}

export function showHeader({ title, subtitle, failures, notes }: Timeline): void {
  document.title = `${title} on the GE-645`;
  byId("title").textContent = title;
  byId("subtitle").textContent = subtitle;
  byId("messages").append(...failures.map((failure) => make("p", "failure", failure)));
  if (notes.length > 0) byId("messages").append(make("p", "note", notes.join(" ")));
}

/** A button for each process, or on a bare machine each processor, that singles it out. */
export function showCast(timeline: Timeline, choose: (who: number | undefined) => void): void {
  const cast = timeline.supervised
    ? timeline.processes.map(({ id, role }) => ({ id, role, colour: processColour(id) }))
    : timeline.processors.map((_, id) => ({ id, role: `cpu ${id}`, colour: processorColour(id) }));
  const buttons = cast.slice(0, MOST_IN_CAST).map(({ id, role, colour }) => {
    const button = make("button", "", swatch(colour, String(id)), role);
    button.title = "Single this one out";
    button.onclick = () => {
      const pressed = button.ariaPressed !== "true";
      for (const other of buttons) other.ariaPressed = String(pressed && other === button);
      choose(pressed ? id : undefined);
    };
    return button;
  });
  byId("cast").append(...buttons);
  if (cast.length > MOST_IN_CAST) byId("cast").append(`and ${cast.length - MOST_IN_CAST} more`);
}

export function showKey({ locks, wakeups, axis }: Timeline, plot: Plot): void {
  const item = (...children: (Node | string)[]): HTMLElement => make("span", "", ...children);
  const items: HTMLElement[] = [];
  if (locks.length > 0) {
    items.push(item(swatch(MUTED), "holds"), item(swatch(`${MUTED}80`, "", "thin"), "waits"));
  }
  if (wakeups.length > 0) {
    const more = plot.arrowsLeftOut > 0 ? ` (zoom in for ${grouped(plot.arrowsLeftOut)} more)` : "";
    items.push(item(`→ wakeup${more}`));
  }
  if (plot.isClose) {
    items.push(
      ...Object.entries(CYCLE_COLOURS).map(([name, colour]) => item(swatch(colour), name)),
    );
    if (axis === "time") items.push(item(swatch(PORT_WAIT, "", "thin"), "port wait"));
  }
  const hint = plot.isClose ? "" : "Scroll to zoom, drag to move, hover for the source line";
  byId("key").replaceChildren(...items, item(hint));
}

export function showLabels({ labels }: Layout, plot: Plot): void {
  const shown = labels.filter(({ only }) => only !== (plot.isClose ? "far" : "close"));
  byId("labels").replaceChildren(
    ...shown.map((label) => {
      const { top, height } = plot.pixels(label);
      const element = make("div", label.style, label.text);
      element.title = label.text;
      element.style.top = `${top}px`;
      element.style.lineHeight = `${height}px`;
      return element;
    }),
  );
}

export function showTip({ addresses }: Timeline, tip: Tip | undefined, x: number, y: number): void {
  const element = byId("tip");
  element.hidden = !tip;
  if (!tip) return;
  element.replaceChildren(
    make("strong", "", tip.title),
    ...tip.lines.map((line) => make("p", "", line)),
    ...tip.sources.flatMap(([relation, origin]) => {
      const { name, line, text } = addresses[origin];
      const where = make("small", "", `${relation} ${name}${line ? `, ${line}` : ""}`);
      return text ? [where, make("code", "", text.replace(/\s{3,}/g, "  "))] : [where];
    }),
  );
  element.style.left = "0";
  const { offsetWidth, offsetHeight } = element;
  const below = y + 18 + offsetHeight < innerHeight;
  element.style.left = `${Math.max(0, Math.min(x + 14, innerWidth - offsetWidth - 8))}px`;
  element.style.top = `${below ? y + 18 : y - offsetHeight - 12}px`;
}
