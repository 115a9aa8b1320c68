/** The page's script: it starts a worker, and opens a link, the files given, or the last program. */

import { render } from "preact";
import type { Given } from "../project.js";
import { App } from "./app.js";
import { Remote } from "./remote.js";
import * as shelf from "./shelf.js";
import { Workbench } from "./workbench.js";

const FIRST_PROGRAM = "contend";

const machine = new Remote((news) => bench.hear(news));
const catalogue = await machine.call("catalogue");
const root = document.getElementById("root")!;
root.replaceChildren();
let isDue = false;
const bench: Workbench = new Workbench(machine, catalogue, () => {
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    if (bench.path) render(<App {...{ bench }} />, root);
  });
});

async function openUsual(): Promise<void> {
  const given = JSON.parse(document.getElementById("given")!.textContent) as Given | null;
  const last = shelf.get<string>("chosen") ?? "";
  const isKnown = bench.filesOf(last);
  // Files that have been given before may have been edited here since.
  const isNew = given && JSON.stringify(shelf.get("given")) !== JSON.stringify(given);
  if (isNew) shelf.put("given", given);
  const { program, locker } = isNew ? given : ({} as Given);
  if (typeof locker === "object") bench.adoptLocker(locker);
  else if (locker) {
    bench.useOptions({ locker });
    shelf.put("options", bench.project.options);
  }
  await bench.choose(
    program ? bench.adopt(program.name, program.files) : isKnown ? last : FIRST_PROGRAM,
  );
}

async function openAddress(): Promise<void> {
  try {
    if (location.hash) await bench.openLink(location.hash.slice(1));
  } finally {
    if (!bench.path) await openUsual();
  }
}

addEventListener("storage", () => bench.act(() => bench.catchUp()));
addEventListener("hashchange", () => bench.act(openAddress));
addEventListener("message", ({ source, data }: MessageEvent<{ axis: string; at: number }>) => {
  if (source !== document.querySelector("iframe")?.contentWindow || bench.isStale) return;
  bench.act(() => (data.axis === "time" ? machine.call("goToTime", data.at) : bench.seek(data.at)));
});
bench.act(openAddress);
