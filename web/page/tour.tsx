/** A first visit's way to a race in the Locker of 1967. It only works the page's own controls. */

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { DEFAULT_OPTIONS } from "../project.js";
import * as shelf from "./shelf.js";
import type { Workbench } from "./workbench.js";

interface Stop {
  text: string;
  button: string;
  go(bench: Workbench): Promise<void>;
}

const STOPS: Stop[] = [
  {
    text: "This is a GE-645, the machine that Multics was built on. The design of its locks, published in 1967, has a race in it.",
    button: "Show me",
    async go(bench) {
      bench.useOptions({ ...DEFAULT_OPTIONS, locker: "published" });
      [bench.search, bench.pace] = [{}, "full"];
      await bench.choose(bench.adopt("logout_race", bench.bundled("logout_race")!));
      await bench.run();
    },
  },
  {
    text: "Two processes have each taken one lock and given it back, and all went well. But that was only one order of their memory cycles.",
    button: "Search every order",
    go: (bench) => bench.explore(),
  },
  {
    text: "In the order below, one process reads who holds the lock. Before it can ask to be told, the holder lets go and logs out.",
    button: "Go to that moment",
    async go(bench) {
      const { token, story } = bench.report!.findings[0];
      await bench.visit(
        token,
        story.lines.findLast(({ text }) => text.endsWith("gone")),
      );
      requestAnimationFrame(() =>
        document.querySelector(".story [aria-current=true]")?.scrollIntoView({ block: "nearest" }),
      );
    },
  },
  {
    text: "Here the Locker finds the holder gone, and says that it died with the lock. But look at door: it is free. The corrected Locker looks again.",
    button: "Try the corrected one",
    async go(bench) {
      await bench.setOptions({ locker: "corrected" });
      await bench.explore();
    },
  },
];

export function Tour({ bench }: { bench: Workbench }): JSX.Element | null {
  const [at, setAt] = useState(shelf.get("toured") || location.hash ? STOPS.length : 0);
  const [isBusy, setBusy] = useState(false);
  if (at === STOPS.length) return null;
  const moveTo = (next: number): void => {
    if (next === STOPS.length) shelf.put("toured", true);
    setAt(next);
  };
  const go = async (): Promise<void> => {
    setBusy(true);
    // If the user has gone another way meanwhile, it starts over.
    const isLost =
      at > 0 &&
      (!bench.project.name.startsWith("logout_race") ||
        (at === 2 && !bench.report?.findings.length));
    if (!isLost) await STOPS[at].go(bench).finally(() => setBusy(false));
    setBusy(false);
    moveTo(isLost ? 0 : at + 1);
  };
  return (
    <aside class="tour" aria-label="First visit">
      <p aria-live="polite">{STOPS[at].text}</p>
      <button class="primary" aria-disabled={isBusy} onClick={() => isBusy || bench.act(go)}>
        {STOPS[at].button}
      </button>
      <button onClick={() => moveTo(STOPS.length)}>Close</button>
    </aside>
  );
}
