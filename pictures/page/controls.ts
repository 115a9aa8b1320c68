import { byId } from "./text.js";
import type { View } from "./view.js";

/** Pixels to a memory cycle at which its caption can be read. */
const READABLE = 64;

/** Lets the wheel, a drag, the keys and the buttons move the view. */
export function attachControls(view: View, moved: () => void): void {
  const plot = byId("plot");
  const actions = {
    in: () => view.zoom(2),
    out: () => view.zoom(1 / 2),
    all: () => view.showAll(),
    close: () => view.zoom(READABLE / view.scale),
    left: () => view.pan(-view.width / 8),
    right: () => view.pan(view.width / 8),
  };
  const act = (name: keyof typeof actions): void => {
    actions[name]();
    moved();
  };
  for (const name of ["in", "out", "all", "close"] as const) byId(name).onclick = () => act(name);

  const keys: Partial<Record<string, keyof typeof actions>> = {
    "+": "in",
    "=": "in",
    "-": "out",
    "0": "all",
    c: "close",
    ArrowLeft: "left",
    ArrowRight: "right",
  };
  addEventListener("keydown", ({ key, ctrlKey, metaKey, altKey }) => {
    if (keys[key] && !ctrlKey && !metaKey && !altKey) act(keys[key]);
  });

  const fold = byId<HTMLInputElement>("fold");
  fold.parentElement!.hidden = !view.canFold;
  fold.onchange = () => {
    view.folded = fold.checked;
    moved();
  };

  const turn = (event: WheelEvent): void => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) view.pan(event.deltaX * pixels);
    else view.zoom(2 ** ((-event.deltaY * pixels) / 200), event.offsetX);
    moved();
  };
  plot.addEventListener("wheel", turn, { passive: false });
  plot.ondblclick = ({ offsetX }) => {
    view.zoom(4, offsetX);
    moved();
  };

  let held = { x: 0, y: 0 };
  plot.onpointerdown = ({ pointerId, x, y }) => {
    plot.setPointerCapture(pointerId);
    held = { x, y };
  };
  plot.addEventListener("pointermove", ({ pointerId, x, y }) => {
    if (!plot.hasPointerCapture(pointerId)) return;
    view.pan(held.x - x);
    byId("lanes").scrollTop += held.y - y;
    held = { x, y };
    moved();
  });
}
