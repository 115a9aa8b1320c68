/** The explorer, the timeline and the monitor's command line, one at a time under the machine. */

import type { JSX } from "preact";
import type { ExploreOptions } from "../../explorer/options.js";
import type { Finding } from "../worker/exploration.js";
import { Check, Choice, Line, Log } from "./fields.js";
import type { Tab, Workbench } from "./workbench.js";

type Props = { bench: Workbench };
const PANES = { Explorer, Timeline, Monitor };

export function Tabs({ bench }: Props): JSX.Element {
  const names = Object.keys(PANES) as Tab[];
  const onKeyDown = ({ key }: KeyboardEvent): void => {
    const by = { ArrowLeft: names.length - 1, ArrowRight: 1 }[key];
    if (!by) return;
    const next = names[(names.indexOf(bench.tab) + by) % names.length];
    document.getElementById(`tab-${next}`)!.focus();
    bench.act(() => bench.showTab(next));
  };
  const Pane = PANES[bench.tab];
  return (
    <>
      <div role="tablist" aria-label="Tools" {...{ onKeyDown }}>
        {names.map((name) => (
          <button
            role="tab"
            id={`tab-${name}`}
            aria-selected={name === bench.tab}
            aria-controls="pane"
            tabIndex={name === bench.tab ? 0 : -1}
            onClick={() => bench.act(() => bench.showTab(name))}
          >
            {name}
          </button>
        ))}
      </div>
      <div id="pane" role="tabpanel" aria-labelledby={`tab-${bench.tab}`} class={bench.tab}>
        <Pane {...{ bench }} />
      </div>
    </>
  );
}

function Explorer({ bench }: Props): JSX.Element {
  const { search, report, progress } = bench;
  const set = (options: ExploreOptions): void => bench.act(() => Object.assign(search, options));
  const text = (name: "invariant" | "exclusive", label: string): JSX.Element => (
    <input
      type="text"
      aria-label={label}
      placeholder={label}
      value={search[name]?.[0] ?? ""}
      onInput={({ currentTarget: { value } }) => set({ [name]: value.trim() ? [value] : [] })}
    />
  );
  const isOld = report && !bench.hasSourcesOf(report.project);
  return (
    <>
      <div class="bar">
        <Choice
          label="Pre-emptions"
          value={String(search.preemptions ?? "")}
          of={[["", "3, or as found"], "0", "1", "2", "3", "4", "6", "all"]}
          set={(to) => set({ preemptions: to === "all" ? to : to ? Number(to) : undefined })}
        />
        <Choice
          label="Story"
          value={bench.detail}
          of={["brief", "locker", "whole"]}
          set={(to) => (bench.detail = to)}
        />
        <Check
          label="Whole calls"
          title="--atomic-locker"
          on={search.atomicLocker}
          set={(atomicLocker) => set({ atomicLocker })}
        />
        <details>
          <summary>More</summary>
          <div class="bar">
            <Check
              label="Must progress"
              title="--progress"
              on={search.progress}
              set={(progress) => set({ progress })}
            />
            <Check
              label="Endless"
              title="--endless"
              on={search.endless}
              set={(endless) => set({ endless })}
            />
            <Check
              label="Strict"
              title="--strict"
              on={search.strict}
              set={(strict) => set({ strict })}
            />
            {text("invariant", "Invariant, such as [n] < 2")}
            {text("exclusive", "Exclusive, as FROM-TO")}
            <Line
              label="Paste a replay token"
              send={(token) => bench.act(() => bench.visit(token))}
            />
          </div>
        </details>
      </div>
      {progress && (
        <p class="searching">
          <progress aria-label="Searching" /> {progress}
        </p>
      )}
      {!progress && !report && (
        <p class="faint">
          One run shows one order of events. Explore tries them all, and tells the story of any that
          fails.
        </p>
      )}
      <div role="status">
        {report && (
          <p id="verdict" class={report.verdict}>
            {report.lines[0]}
          </p>
        )}
      </div>
      {isOld && <p class="faint">This is of the program as it was before your edit.</p>}
      {report?.findings.map((finding) => (
        <Story {...{ bench, finding }} isOld={isOld!} />
      ))}
      {report && (
        <pre class="faint">
          {report.lines
            .slice(1)
            .map((line) => line.trim())
            .join("\n")}
        </pre>
      )}
    </>
  );
}

function Story({
  bench,
  finding,
  isOld,
}: Props & { finding: Finding; isOld: boolean }): JSX.Element {
  const { heading, message, token, story } = finding;
  const { lines, omitted, lap = Infinity } = story;
  const movers = [...new Set(lines.flatMap(({ by }) => by ?? []))].sort();
  const isAt = (moment: number): boolean =>
    bench.view?.token === token && bench.view.moment === moment;
  return (
    <>
      <pre class="finding">
        <b>{heading}:</b> {message}
      </pre>
      {omitted > 0 && <p class="faint">{omitted} earlier lines are left out.</p>}
      <ol class="story" style={{ "--movers": movers.length }}>
        {lines.map(({ moment, by, process, text, place, statement }, n) => (
          <li>
            {moment > lap && (lines[n - 1]?.moment ?? 0) <= lap && <b>and then, over and over:</b>}
            <button
              aria-current={isAt(moment)}
              disabled={isOld}
              onClick={() => bench.act(() => bench.visit(token, lines[n]))}
            >
              <span class="faint">{moment}</span>
              <span
                class={`deed cpu${by}`}
                style={{ "--column": Math.max(0, movers.indexOf(by!)) }}
              >
                {by !== undefined && (
                  <b>{process ? `process ${process}` : by === "gioc" ? "GIOC" : `cpu ${by}`}</b>
                )}{" "}
                {text}
              </span>
              <span class="faint">
                {place} {statement}
              </span>
            </button>
          </li>
        ))}
      </ol>
      <label class="line faint">
        For --replay{" "}
        <input
          type="text"
          readOnly
          value={token}
          onFocus={({ currentTarget }) => currentTarget.select()}
        />
      </label>
    </>
  );
}

function Timeline({ bench }: Props): JSX.Element {
  const { timeline, view } = bench;
  return (
    <>
      <div class="bar">
        <span class="faint">Click the picture to put the machine at that moment.</span>
        {timeline?.of !== view?.last && (
          <button onClick={() => bench.act(() => bench.drawTimeline())}>Draw again</button>
        )}
      </div>
      {timeline ? (
        <iframe title="Timeline" sandbox="allow-scripts" srcdoc={timeline.page} />
      ) : (
        <p class="faint">Nothing is drawn yet.</p>
      )}
    </>
  );
}

function Monitor({ bench }: Props): JSX.Element {
  return (
    <>
      <Log label="Monitor output" of={bench.log}>
        {bench.log.map((line) => (
          <div>
            {line.map((span) =>
              typeof span === "string" ? span : <span class={span.style}>{span.text}</span>,
            )}{" "}
          </div>
        ))}
      </Log>
      <Line
        label="Monitor command, or help"
        send={(line) => bench.act(() => bench.command(line))}
      />
    </>
  );
}
