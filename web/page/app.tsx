/** The page's layout, and the controls along its top. */

import type { JSX } from "preact";
import { fileName } from "../../text/wording.js";
import { Check, Choice, Line, Log } from "./fields.js";
import { HistoryBar, MachineView, Tables } from "./machine.js";
import * as shelf from "./shelf.js";
import { Tabs } from "./tabs.js";
import { Tour } from "./tour.js";
import type { Workbench } from "./workbench.js";

type Props = { bench: Workbench };

const STATES = {
  running: "Running.",
  stopped: "Stopped.",
  input: "Waiting for you to type at the console.",
  ended: "The run has ended.",
};

export function App({ bench }: Props): JSX.Element {
  const { view, message, act } = bench;
  const status = bench.isStale
    ? "Run or Step starts the program as it now stands."
    : bench.notice || STATES[view?.state ?? "stopped"];
  return (
    <>
      <Header {...{ bench }} />
      <Tour {...{ bench }} />
      <div role="alert">
        {message && <pre class={message.isError ? "message error" : "message"}>{message.text}</pre>}
      </div>
      <main>
        <section class="machine" aria-label="Machine">
          <Controls {...{ bench }} />
          {view && <MachineView {...{ bench, view }} />}
          {view && <HistoryBar {...{ bench, view }} />}
          <div class="bar">
            <p id="status" role="status">
              {status}
            </p>
            {view?.token && !bench.isStale && (
              <button class="small" onClick={() => act(() => bench.restart())}>
                Leave this schedule
              </button>
            )}
          </div>
          <div role="status" class="ending">
            {view?.failures.map((text) => (
              <pre class="failure">failed: {text}</pre>
            ))}
            {view?.warnings.map((text) => (
              <pre class="notice">warning: {text}</pre>
            ))}
          </div>
        </section>
        <section class="tables" aria-label="Tables" tabIndex={0}>
          {view && <Tables {...{ bench, view }} />}
        </section>
        <Writing {...{ bench }} />
        <section class="console" aria-label="Typewriter">
          <h2>Console</h2>
          <Log label="Console" of={view?.console}>
            {view?.console}
          </Log>
          <Line label="Type a line" send={(line) => act(() => bench.order("type", line))}>
            <button onClick={() => act(() => bench.order("type"))}>QUIT</button>
          </Line>
        </section>
        <section class="tools" aria-label="Tools">
          <Tabs {...{ bench }} />
        </section>
      </main>
    </>
  );
}

function Header({ bench }: Props): JSX.Element {
  const { act, project, catalogue } = bench;
  const { cpus, locker, seed, console, dynamic } = project.options;
  const names = [
    ...shelf.names().filter((name) => !bench.bundled(name)),
    ...catalogue.programs.map(({ name }) => name),
  ];
  const open = async (input: HTMLInputElement): Promise<void> => {
    const read = async (file: File): Promise<{ name: string; bytes: Uint8Array }> => ({
      name: file.name,
      bytes: new Uint8Array(await file.arrayBuffer()),
    });
    const files = await Promise.all([...input.files!].map(read));
    input.value = "";
    if (files.length > 0) await bench.open(files);
  };
  return (
    <header class="bar">
      <h1>GE-645</h1>
      <Choice
        label="Program"
        value={project.name}
        of={names}
        set={(name) => act(() => bench.choose(name))}
      />
      <Choice
        label="Processors"
        value={String(cpus ?? "")}
        of={[["", "usual"], ..."1234567"]}
        set={(to) => act(() => bench.setOptions({ cpus: Number(to) || null }))}
      />
      <Choice
        label="Locker"
        value={locker}
        of={["corrected", "published", ...shelf.lockers()]}
        set={(to) => act(() => bench.setOptions({ locker: to }))}
      />
      <label class="field">
        Seed
        <input
          type="number"
          min={0}
          placeholder="none"
          defaultValue={String(seed ?? "")}
          key={seed}
          onChange={({ currentTarget: { value } }) =>
            act(() => bench.setOptions({ seed: value === "" ? null : Number(value) }))
          }
        />
      </label>
      <Check
        label="Operator's prompt"
        title="Boot to the console, where you type commands"
        on={console}
        set={(on) => act(() => bench.setOptions({ console: on }))}
      />
      <Check
        label="Dynamic"
        title="--dynamic: make each link on a fault"
        on={dynamic}
        set={(on) => act(() => bench.setOptions({ dynamic: on }))}
      />
      <span class="gap" />
      <label class="button">
        Open
        <input
          type="file"
          multiple
          onChange={({ currentTarget }) => act(() => open(currentTarget))}
        />
      </label>
      <button
        onClick={() =>
          act(() => bench.order("obey", `save ${project.name.replace(/\W/g, "_")}.saved`))
        }
      >
        Save machine
      </button>
      <button onClick={() => act(() => bench.share())}>Share</button>
    </header>
  );
}

function Controls({ bench }: Props): JSX.Element {
  const { act } = bench;
  const setPace = async (pace: Workbench["pace"]): Promise<void> => {
    bench.pace = pace;
    if (bench.view?.state === "running") await bench.run();
  };
  return (
    <div class="bar controls">
      <button class="primary" onClick={() => act(() => bench.run())}>
        Run
      </button>
      <button onClick={() => act(() => bench.stop())}>Stop</button>
      <Choice
        label="Speed"
        value={bench.pace}
        of={[
          ["full", "full"],
          ["real", "1967"],
          ["lines", "line by line"],
          ["cycles", "cycle by cycle"],
        ]}
        set={(pace) => act(() => setPace(pace))}
      />
      <span class="gap" />
      <button onClick={() => act(() => bench.step(true))}>Back</button>
      <button onClick={() => act(() => bench.step(false))}>Step</button>
      <Choice
        label="By"
        value={bench.unit}
        of={["line", "instruction", "cycle"]}
        set={(unit) => (bench.unit = unit)}
      />
      <span class="gap" />
      <button class="primary" onClick={() => act(() => bench.explore())}>
        Explore
      </button>
    </div>
  );
}

function Writing({ bench }: Props): JSX.Element {
  const { act, project, path, diagnostics, editor } = bench;
  const isEdited =
    bench.bundled(project.name) &&
    shelf.filesOf(project.name) &&
    project.files.some((file) => file.path === path);
  const [first] = diagnostics;
  return (
    <section class="writing" aria-label="Editor">
      <div class="bar">
        <Choice
          label="File"
          value={path}
          of={bench.files.map((file) => [file.path, fileName(file.path)])}
          set={(to) => act(() => bench.showFile(to))}
        />
        <span class="gap" />
        {!project.locker && (
          <button
            class="small"
            title="Start a Locker of your own from ours"
            onClick={() => act(() => bench.copyLocker())}
          >
            Copy Locker
          </button>
        )}
        {isEdited && (
          <button class="small" onClick={() => act(() => bench.revert())}>
            Revert
          </button>
        )}
        <button class="small" onClick={() => act(() => bench.download())}>
          Download
        </button>
      </div>
      <div
        class="editor"
        ref={(parent) => void (parent && !parent.firstChild && parent.append(editor.view.dom))}
      />
      <p role="status" id="problems" class={first?.severity === "error" ? "failure" : "notice"}>
        {first && `${fileName(first.path)}:${first.line}: ${first.severity}: ${first.message}`}
        {diagnostics.length > 1 && ` (and ${diagnostics.length - 1} more: F8 goes to each)`}
      </p>
    </section>
  );
}
