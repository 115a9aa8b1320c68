/** The machine, drawn: processors above, controllers below, and a wire from every port to each. */

import type { JSX } from "preact";
import type { Port, ProcessorPanel } from "../../debugger/views/panel.js";
import { fileName, grouped } from "../../text/wording.js";
import type { View } from "../project.js";
import type { Workbench } from "./workbench.js";

type Props = { bench: Workbench; view: View };

/** The processors that ask for the same word as another, to use it as an operand. */
function rivalsIn({ processors, state }: View): number[] {
  const wanted = processors.map(({ request }) =>
    request?.isOperand && state !== "running" ? request.address : undefined,
  );
  return wanted.flatMap((address, n) =>
    address !== undefined && wanted.some((one, m) => m !== n && one === address) ? n : [],
  );
}

export function MachineView({ bench, view }: Props): JSX.Element {
  const { processors, gioc, controllers } = view;
  const rivals = rivalsIn(view);
  const ports: [Port, string][] = [
    ...processors.map((one, n): [Port, string] => [one, `cpu${n}`]),
    [gioc, "gioc"],
  ];
  // The GIOC's column is half as wide as a processor's.
  const top = (n: number): number =>
    (100 * (n + (n < processors.length ? 0.5 : 0.25))) / (processors.length + 0.5);
  const wire = (n: number, controller: number): string => {
    const bottom =
      (100 * (controller + 0.25 + (0.5 * (n + 0.5)) / ports.length)) / controllers.length;
    return `M${top(n)},0 C${top(n)},60 ${bottom},40 ${bottom},100`;
  };
  return (
    <div
      class={`stage ${view.state}`}
      tabIndex={0}
      role="group"
      aria-label="Processors, ports and controllers"
    >
      <div
        class="rack"
        style={{ "--cpus": processors.length, "--controllers": controllers.length }}
      >
        <div class="modules">
          {processors.map((cpu, n) => (
            <Processor {...{ bench, view, cpu, n }} isRival={rivals.includes(n)} />
          ))}
          <div class={`module gioc ${gioc.request ? "" : "idle"}`}>
            <h3>GIOC</h3>
            <p class="faint">Console and tape</p>
            <p class="request">{gioc.request?.text ?? "no request"}</p>
          </div>
        </div>
        <svg class="wires" viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
          {ports.map((_, n) =>
            controllers.map((_, controller) => <path d={wire(n, controller)} />),
          )}
          {ports.map(
            ([{ request }, kind], n) =>
              request &&
              request.controller >= 0 && (
                <path class={`live ${kind}`} d={wire(n, request.controller)} />
              ),
          )}
        </svg>
        <div class="controllers">
          {controllers.map((from, controller) => (
            <div
              class={`controller ${rivals.some((n) => processors[n].request!.controller === controller) ? "contested" : ""}`}
            >
              <div class="lamps" aria-hidden="true">
                {ports.map(([{ request }, kind]) => (
                  <i class={request?.controller === controller ? `lit ${kind}` : ""} />
                ))}
              </div>
              <h3>Controller {controller}</h3>
              <p class="faint">core from {from}</p>
            </div>
          ))}
        </div>
      </div>
      <p class="contest" role="status">
        {rivals.length > 0 &&
          `Processors ${rivals.join(" and ")} ask for the same word. Choose who gets the cycle.`}
      </p>
    </div>
  );
}

function Processor({
  bench,
  view,
  cpu,
  n,
  isRival,
}: Props & { cpu: ProcessorPanel; n: number; isRival: boolean }): JSX.Element {
  const { process, ring, source, request, registers, isIdle } = cpu;
  const granted = view.granted[n] as View["granted"][0] | undefined;
  const who =
    process === undefined
      ? "bare"
      : process === 0
        ? "no process"
        : `process ${process} · ring ${ring}`;
  return (
    <div
      class={`module cpu${n} ${isIdle ? "idle" : ""} ${isRival ? "rival" : ""} ${n === view.selected ? "selected" : ""}`}
    >
      <h3>
        <button
          aria-pressed={n === view.selected}
          onClick={() => bench.act(() => bench.order("obey", `cpu ${n}`))}
        >
          Processor {n}
        </button>
        <span class="who">{who}</span>
      </h3>
      <p class="statement">{isIdle ? "waits in dis" : (source?.text ?? cpu.instruction)}</p>
      <p class="faint">
        {source && !isIdle
          ? `${fileName(source.path)}:${source.line} · ${cpu.instruction}`
          : "for an interrupt"}
      </p>
      <dl class="registers">
        {Object.entries(registers).map(([name, value]) => (
          <div class={value.length > 6 ? "wide" : ""}>
            <dt>{name}</dt>
            <dd>
              <span class="zeros">{/^0*/.exec(value)![0].slice(0, value.length - 1)}</span>
              {value.replace(/^0+(?=.)/, "")}
            </dd>
          </div>
        ))}
      </dl>
      <p class={granted ? `outcome ${granted.failed ? "failed" : "won"}` : "outcome faint"}>
        {granted?.text ?? (cpu.indicators.join(", ") || "no indicators")}
      </p>
      <button
        class="request"
        aria-disabled={!request}
        onClick={() => request && bench.act(() => bench.order("grant", n))}
      >
        <b>Grant cpu {n}</b> {request?.text ?? "no request"}
      </button>
    </div>
  );
}

export function HistoryBar({ bench, view }: Props): JSX.Element {
  const { origin, moment, last, instructions, seconds } = view;
  return (
    <div class="history">
      <input
        type="range"
        aria-label="History"
        aria-valuetext={`moment ${moment} of ${last}`}
        min={Math.min(origin, moment)}
        max={last}
        value={bench.moment}
        disabled={bench.isStale}
        onInput={({ currentTarget }) => bench.act(() => bench.seek(currentTarget.valueAsNumber))}
      />
      <span class="faint">
        moment <span id="moment">{grouped(moment)}</span> of {grouped(last)} ·{" "}
        {grouped(instructions)} instructions · {seconds.toFixed(3)} s
      </span>
    </div>
  );
}

export function Tables({ bench, view }: Props): JSX.Element {
  const { words, locks, processes } = view;
  const none = (text: string): JSX.Element => <p class="faint">{text}</p>;
  return (
    <>
      <h2>Shared words</h2>
      {words.length === 0 && none("This program has none.")}
      <ul id="words">
        {words.map(({ name, address, value }) => (
          <li>
            <b>{name}</b> <span class="value">{value}</span>
            <button
              class="small"
              aria-label={`Line up at ${name}`}
              title="Bring each processor up to this word, so that you can choose who has it"
              onClick={() => bench.act(() => bench.order("lineUp", address))}
            >
              Line up
            </button>
          </li>
        ))}
      </ul>
      <h2>Locks</h2>
      {locks.length === 0 && none("None is held.")}
      <ul id="locks">
        {locks.map(({ name, holder, waiters }) => (
          <li>
            <b>{name}</b>{" "}
            <span>
              {holder ? `held by process ${holder}` : "free"}
              {waiters.length > 0 && `, awaited by ${waiters.join(", ")}`}
            </span>
          </li>
        ))}
      </ul>
      <h2>Processes</h2>
      {processes.length === 0 && none("There are none on a bare machine, or after the shutdown.")}
      <ul id="processes">
        {processes.map(({ id, name, state }) => (
          <li>
            <b>
              {id} {name}
            </b>{" "}
            <span>{state}</span>
          </li>
        ))}
      </ul>
    </>
  );
}
