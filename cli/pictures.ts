/** The flags for traces and timelines, and the streams and files that they go to. */

import { promisify } from "node:util";
import { InvalidArgumentError, type Command } from "commander";
import { InputError } from "../text/diagnostic.js";
import { printable } from "../text/printable.js";
import { both } from "../host/observers.js";
import type { Range, TraceOptions } from "../pictures/trace/filter.js";
import type { When } from "../pictures/window.js";
import type { Observer } from "../emulator/observer.js";
import type { Failure } from "../host/inspect/failures.js";
import type { Driver, Installation } from "../host/installation.js";
import { checkOutput, writeOutput } from "./files.js";
import { hasLostReader, leaving } from "./leaving.js";
import { tell } from "./messages.js";
import type { OperatorOptions } from "./operator.js";

export interface PictureFlags {
  trace?: boolean;
  traceCycles?: boolean;
  traceProgram?: boolean;
  traceCpu?: Range[];
  traceProcess?: Range[];
  traceRing?: Range[];
  traceSegment?: string[];
  timeline?: string;
  from?: When;
  to?: When;
  /** Standard output is spoken for, so the trace goes to standard error. */
  json?: boolean;
}

/** The trace and the timeline of one run. */
export interface Pictures {
  /** It never asks for a stop. */
  observer: Observer;
  /** Whether the observer has heard all that it needs to. */
  isComplete?(): boolean;
  /** Call when the machine stops, before showing the console: keeps its lines whole in a trace. */
  takeConsole?(): void;
  /** Writes the trace so far, and waits until its reader has taken it. */
  drain(): Promise<void>;
  /** Draws no more of the timeline than it has heard so far. */
  cutShort?(): void;
  /** Ends the trace and writes the timeline, which tells of the failures. */
  finish(failures?: readonly Failure[]): Promise<void>;
}

export function withPictureOptions(command: Command): Command {
  return command
    .optionsGroup("Pictures:")
    .option("--trace", "print each instruction, a column for each processor")
    .option("--trace-cycles", "trace each memory cycle too")
    .option("--trace-program", "trace the program alone: no boot, no supervisor")
    .option("--trace-cpu <list>", "trace these processors, such as 0,2-3", ranges())
    .option("--trace-process <list>", "trace these processes", ranges())
    .option("--trace-ring <list>", "trace these rings; 1- skips the boot and ring 0", ranges(63))
    .option("--trace-segment <list>", "trace these segments: names or octal numbers", names)
    .option("--timeline <file>", "draw the run as FILE.html, or FILE.json for Perfetto")
    .option("--from <when>", "begin the pictures at 250us, 3ms, 1.5s or moment @1200", when)
    .option("--to <when>", "end them there", when)
    .optionsGroup("Options:");
}

function ranges(most = Infinity): (text: string, earlier?: Range[]) => Range[] {
  const parse = (part: string): Range => {
    const [, from, dash, to] = /^(\d+)(-)?(\d+)?$/.exec(part) ?? [];
    const [first, last] = [Number(from), dash ? Number(to ?? most) : Number(from)];
    if (first <= last && last <= most) return [first, last];
    const limit = most < Infinity ? ` up to ${most}` : "";
    throw new InvalidArgumentError(`It must be numbers or ranges${limit}, such as 1,3-5 or 2-.`);
  };
  return (text, earlier = []) => [...earlier, ...text.split(",").map(parse)];
}

function names(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",")];
}

function when(text: string): When {
  // As the pictures themselves write them: 1,200 and 2.5 µs.
  const plain = text.replace(/(?<=\d),(?=\d{3}(?!\d))/g, "").replace(/[µμ]s$/, "us");
  if (/^@\d+$/.test(plain)) return { moment: Number(plain.slice(1)) };
  const [, number, unit = "us"] = /^(\d+(?:\.\d+)?)(?: ?(us|ms|s))?$/.exec(plain) ?? [];
  if (number) return { time: Math.round(Number(number) * { us: 1e3, ms: 1e6, s: 1e9 }[unit]!) };
  throw new InvalidArgumentError("It must be a time (250us, 3ms, 1.5s) or a moment (@1200).");
}

/** Any of the trace's flags asks for a trace. */
function traceOptions(flags: PictureFlags): TraceOptions | undefined {
  const options = {
    cycles: flags.traceCycles,
    program: flags.traceProgram,
    cpus: flags.traceCpu,
    processes: flags.traceProcess,
    rings: flags.traceRing,
    segments: flags.traceSegment,
  };
  const wanted = flags.trace ?? Object.values(options).some(Boolean);
  return wanted ? { ...options, from: flags.from, to: flags.to } : undefined;
}

/** The flags for each picture alone, for a caller that shows them different things. */
export function splitFlags(flags: PictureFlags): { trace: PictureFlags; timeline: PictureFlags } {
  const { timeline, from, to } = flags;
  if (timeline === undefined) return { trace: flags, timeline: {} };
  const trace = traceOptions(flags) ? { ...flags, timeline: undefined } : {};
  return { trace, timeline: { timeline, from, to } };
}

/** Checks the filters and the output, and gets ready. None if no picture was asked for. */
export async function openPictures(
  installation: Installation,
  flags: PictureFlags,
): Promise<Pictures | undefined> {
  const options = traceOptions(flags);
  if (!options && flags.timeline === undefined) {
    if (flags.from ?? flags.to) throw new InputError("--from and --to need --trace or --timeline");
    return undefined;
  }
  checkWindow(flags);
  const timeline = await openTimeline(installation, flags);
  if (!options) return timeline;
  const trace = await openTrace(installation, options, flags);
  if (!timeline) return trace;
  return {
    ...trace,
    observer: both(trace.observer, timeline.observer)!,
    async finish(failures) {
      await trace.finish();
      await timeline.finish(failures);
    },
  };
}

/** Sets the pictures to watch the machine, and gives the operator what keeps them in step. */
export function watched(
  { machine }: Installation,
  driver: Driver,
  pictures: Pictures,
): Pick<OperatorOptions, "driver" | "drain"> {
  // A trace can lose its reader in the middle of a slice. A timeline alone need not pay to look.
  const leaver = pictures.takeConsole ? { instruction: () => leaving.aborted } : null;
  machine.observer = both(pictures.observer, leaver);
  const advance: Driver["advance"] = (limits) => {
    const stop = driver.advance(limits);
    pictures.takeConsole?.();
    if (pictures.isComplete?.()) machine.observer = null;
    return stop;
  };
  return {
    driver: { advance, ending: (stop) => driver.ending(stop) },
    drain: () => pictures.drain(),
  };
}

function checkWindow({ from, to }: PictureFlags): void {
  if (!from || !to) return;
  const backwards =
    ("time" in from && "time" in to && to.time < from.time) ||
    ("moment" in from && "moment" in to && to.moment < from.moment);
  if (backwards) throw new InputError("--to comes before --from");
}

async function openTrace(
  installation: Installation,
  options: TraceOptions,
  { json }: PictureFlags,
): Promise<Pictures> {
  const { Trace } = await import("../pictures/trace/trace.js");
  const { TraceOutput } = await import("./trace-output.js");
  const { machine } = installation;
  const stream = json ? process.stderr : process.stdout;
  const output = new TraceOutput(stream);
  let unfinishedLine = "";
  let prompted = false;
  const trace = new Trace(installation, options, (text) => {
    output.write(prompted ? `\n${text}` : text);
    prompted = false;
  });
  const writeConsole = (upTo: number): void => {
    output.write(printable(unfinishedLine.slice(0, upTo)));
    unfinishedLine = unfinishedLine.slice(upTo);
  };
  return {
    observer: trace,
    takeConsole() {
      trace.catchUp();
      if (json) return;
      if (machine.awaitingInput) {
        // A prompt cannot wait for its newline.
        const shown = unfinishedLine + machine.system.gioc.typewriter.output;
        if (shown !== "") prompted = !shown.endsWith("\n");
        writeConsole(Infinity);
      } else {
        unfinishedLine += machine.takeOutput();
        writeConsole(
          unfinishedLine.length > 1000 ? Infinity : unfinishedLine.lastIndexOf("\n") + 1,
        );
      }
      output.flush();
    },
    drain() {
      trace.catchUp();
      return output.drain();
    },
    finish() {
      trace.finish();
      writeConsole(Infinity);
      return output.drain();
    },
  };
}

async function openTimeline(
  installation: Installation,
  { timeline: path, from, to }: PictureFlags,
): Promise<Pictures | undefined> {
  if (path === undefined) return undefined;
  const forChrome = /\.json$/i.test(path);
  if (!forChrome && !/\.html?$/i.test(path)) {
    throw new InputError(`cannot write ${path}: a timeline's name must end in .html or .json`);
  }
  checkOutput(path);
  const { Recorder } = await import("../pictures/timeline/recorder.js");
  const { LIMITS } = await import("../pictures/timeline/sheet.js");
  const { CHROME_CYCLES, chromeTrace } = await import("../pictures/timeline/chrome-trace.js");
  const { timelinePage } = await import("../pictures/timeline/html.js");
  const limits = forChrome ? { ...LIMITS, cycles: CHROME_CYCLES } : LIMITS;
  const deflate = promisify((await import("node:zlib")).deflateRaw);
  const packing: Promise<unknown>[] = [];
  const recorder = new Recorder(installation, { from, to }, limits, (chunk, bytes) => {
    // Given room for a whole chunk's output, zlib's thread never has to wait for this one.
    const packed = deflate(bytes, { level: 3, chunkSize: 2 ** 17 });
    packing.push(packed.then((data) => (chunk.data = data.toString("base64"))));
  });
  return {
    observer: recorder,
    isComplete: () => recorder.isComplete,
    cutShort: () => void recorder.finish(),
    drain: () => Promise.resolve(),
    async finish(failures) {
      const timeline = recorder.finish(failures);
      await Promise.all(packing);
      writeOutput(path, (forChrome ? chromeTrace : timelinePage)(timeline));
      const lines = [`The timeline is in ${printable(path)}.`, ...timeline.notes];
      if (!hasLostReader()) tell(lines.join("\n"));
    },
  };
}
