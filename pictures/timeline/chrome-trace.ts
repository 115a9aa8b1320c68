/** A timeline in Chrome's trace-event format, which Perfetto opens. Times there are microseconds. */

import { octal } from "../../emulator/word.js";
import { openChunk } from "./cycle-log.js";
import type { Cycle, Span, Timeline } from "../page/data.js";
import { nameCycle, nameOwner, nameRun } from "../page/wording.js";

/** A cycle takes some 300 bytes here, and 5 in the page. */
export const CHROME_CYCLES = 100_000;

const enum Group {
  Processors = 1,
  Locks,
}

interface Track {
  pid: Group;
  tid: number;
}

export function chromeTrace(timeline: Timeline): string {
  const events = new Events(timeline);
  events.group(Group.Processors, "Processors");
  const processors = timeline.processors.map(({ runs, cycles }, cpu) => {
    const track = events.track(Group.Processors, `cpu ${cpu}`);
    for (const run of runs) events.span(track, "run", nameRun(timeline, run), run);
    const below = events.track(Group.Processors, `cpu ${cpu} memory cycles`);
    for (const chunk of cycles) for (const cycle of openChunk(chunk)) events.cycle(below, cycle);
    return track;
  });
  events.group(Group.Locks, "Locks");
  for (const lock of timeline.locks) {
    const owner = ({ who }: Span): string => nameOwner(timeline, lock, who);
    const track = events.track(Group.Locks, lock.name);
    for (const hold of lock.holds) events.span(track, "hold", `held by ${owner(hold)}`, hold);
    for (const row of lock.waits) {
      const below = events.track(Group.Locks, `${lock.name} waiters`);
      for (const wait of row) events.span(below, "wait", `${owner(wait)} waits`, wait);
    }
  }
  timeline.wakeups.forEach(({ from, to, start, end, description: name }, id) => {
    const flow = { cat: "wakeup", name, id: id + 1 };
    events.add({ ph: "s", ...flow, ...processors[from], ts: start / 1000 });
    // A nanosecond in, so that it binds to the run that begins here and not the one that ends.
    events.add({ ph: "f", bp: "e", ...flow, ...processors[to], ts: (end + 1) / 1000 });
  });
  const { title, subtitle, axis, failures, notes } = timeline;
  for (const name of [...failures, ...notes]) {
    events.add({ ph: "i", s: "g", cat: "note", name, ...processors[0], ts: timeline.start / 1000 });
  }
  const otherData = JSON.stringify({ title, subtitle, axis, failures, notes });
  return `{"displayTimeUnit":"ns","otherData":${otherData},"traceEvents":[\n${events.lines.join(",\n")}\n]}\n`;
}

class Events {
  readonly lines: string[] = [];
  private tracks = 0;

  constructor(private readonly timeline: Timeline) {}

  add(event: object): void {
    this.lines.push(JSON.stringify(event));
  }

  group(pid: Group, name: string): void {
    this.add({ ph: "M", name: "process_name", pid, tid: 0, args: { name } });
  }

  track(pid: Group, name: string): Track {
    // Perfetto takes a thread whose number is its process's for the main one.
    const track = { pid, tid: 100 + this.tracks++ };
    this.add({ ph: "M", name: "thread_name", ...track, args: { name } });
    this.add({ ph: "M", name: "thread_sort_index", ...track, args: { sort_index: track.tid } });
    return track;
  }

  span(track: Track, cat: string, name: string, { start, end, origin }: Span): void {
    this.slice(track, cat, name, start, end, { source: this.source(origin) });
  }

  cycle(track: Track, cycle: Cycle): void {
    const { start, end, wait, controller, address, word } = cycle;
    if (wait > 0) this.slice(track, "port", "port wait", start - wait, start);
    const name = `${nameCycle(cycle)} ${this.timeline.addresses[cycle.operand].name}`;
    this.slice(track, "cycle", name, start, end, {
      source: this.source(cycle.instruction),
      controller,
      address: octal(address, 6),
      word: word === undefined ? undefined : octal(word, 12),
    });
  }

  private slice(at: Track, cat: string, name: string, from: number, to: number, args = {}): void {
    this.add({ ph: "X", cat, name, ...at, ts: from / 1000, dur: (to - from) / 1000, args });
  }

  private source(origin: number): string {
    const { name, line, text } = this.timeline.addresses[origin];
    return line ? `${line}: ${text}` : name;
  }
}
