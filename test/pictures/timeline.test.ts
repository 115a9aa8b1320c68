import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { openChunk } from "../../pictures/timeline/cycle-log.js";
import { Recorder } from "../../pictures/timeline/recorder.js";
import { LIMITS } from "../../pictures/timeline/sheet.js";
import { ge645, install, scratchFolder } from "../support.js";
import { CONTEST, ENDLESS, LOST_UPDATE, loseAnUpdate } from "./programs.js";

const { folder } = scratchFolder();

function record(installation, { window, limits, run = () => installation.run() } = {}) {
  const recorder = new Recorder(installation, window, { ...LIMITS, ...limits });
  installation.machine.observer = recorder;
  run(installation.machine);
  return recorder.finish(installation.failures());
}

const cyclesOf = (timeline, cpu) => timeline.processors[cpu].cycles.flatMap(openChunk);
const textAt = (timeline, { origin }) => timeline.addresses[origin].text;
const overlaps = (spans) => spans.filter((span, n) => n > 0 && span.start < spans[n - 1].end);

describe("a bare program's timeline", () => {
  it("shows who holds the target of stac, and who waits for it", () => {
    const timeline = record(install(CONTEST));
    const [{ name, holds, waits }, ...others] = timeline.locks;
    expect([name, others]).toEqual(["latch", []]);
    expect(holds.map((hold) => [hold.who, textAt(timeline, hold).split('" ')[1]])).toEqual([
      [0, "the first"],
      [1, "the second"],
    ]);
    const attempts = cyclesOf(timeline, 1).filter(
      ({ operand, access }) => timeline.addresses[operand].name === "latch" && access === "alter",
    );
    expect(waits).toMatchObject([
      [{ who: 1, start: attempts[0].start, end: attempts.at(-1).start }],
    ]);
    expect(holds[0].end).toBe(cyclesOf(timeline, 0).find(({ access }) => access === "write").end);
    expect(holds[1].start).toBe(attempts.at(-1).start);
    expect(timeline.notes).toEqual([]);
  });

  it("ends the wait of one who gives up, at a lock that was never seen taken", () => {
    const timeline = record(
      install(" bare\n stac latch\n eax1 50\n sblx1 1,du\n tnz *-1\n dis\nlatch: dec 7\n end"),
    );
    const stac = cyclesOf(timeline, 0).find(({ access }) => access === "alter");
    expect(timeline.locks).toMatchObject([
      { holds: [{ who: -1, end: timeline.end }], waits: [[{ start: stac.start, end: stac.end }]] },
    ]);
  });

  it("has every cycle and port wait, over many chunks", () => {
    const installation = install(ENDLESS, { cpus: 2, seed: 1 });
    const timeline = record(installation, {
      run: (machine) => machine.run({ memoryCycles: 40_000 }),
    });
    for (const { number, memoryCycles, portWait } of installation.machine.processors) {
      const cycles = cyclesOf(timeline, number);
      expect(timeline.processors[number].cycles.length).toBeGreaterThan(1);
      expect(cycles.length).toBe(memoryCycles);
      expect(cycles.reduce((total, { wait }) => total + wait, 0)).toBe(portWait);
    }
    const both = [0, 1].flatMap((cpu) => cyclesOf(timeline, cpu)).sort((a, b) => a.start - b.start);
    expect(overlaps(both)).toEqual([]);
  });

  it("draws an arrow for a connect that ends a dis", () => {
    const source =
      " bare\nstart0: eax1 5\n sblx1 1,du\n tnz *-1\n cioc =2\n dis\nstart1: dis\n end";
    const { wakeups } = record(install(source));
    expect(wakeups).toMatchObject([{ from: 0, to: 1, description: "cpu 0 wakes cpu 1" }]);
  });

  it("counts moments when time is frozen", () => {
    const timeline = record(install(LOST_UPDATE), { run: loseAnUpdate });
    const accesses = [0, 1]
      .flatMap((cpu) => cyclesOf(timeline, cpu).map((cycle) => ({ cpu, ...cycle })))
      .filter(({ kind }) => kind === "operand")
      .sort((a, b) => a.start - b.start);
    expect(timeline.axis).toBe("moment");
    expect(overlaps(accesses)).toEqual([]);
    expect(accesses.map(({ cpu, access, word }) => `${cpu} ${access} ${word}`)).toEqual([
      "0 read 0",
      "1 read 0",
      "1 write 1",
      "0 write 1",
    ]);
  });
});

describe("a supervised timeline", () => {
  let installation, timeline;
  beforeAll(() => {
    installation = install("philosophers", { cpus: 3 });
    timeline = record(installation);
  });

  it("has runs by process and ring, one at a time on each processor", () => {
    const runs = timeline.processors.flatMap((lane) => lane.runs);
    expect(new Set(runs.map(({ ring }) => ring))).toEqual(new Set([0, 1, 32]));
    expect(timeline.processes.map(({ role }) => role)).toEqual([
      "operator",
      "main, ring 32",
      ...Array(5).fill("philosopher, ring 32"),
    ]);
    expect(timeline.processors.flatMap((lane) => overlaps(lane.runs))).toEqual([]);
  });

  it("gives each fork's six meals to two neighbours, at the program's own line", () => {
    const forks = timeline.locks.filter(({ interlock }) => !interlock);
    expect(forks.map(({ holds }) => holds.length)).toEqual([6, 6, 6, 6, 6]);
    for (const { holds, waits } of forks) {
      expect(new Set(holds.map(({ who }) => who)).size).toBe(2);
      for (const hold of holds) expect(textAt(timeline, hold)).toMatch(/lock +\(?forks/);
      for (const { who, end } of waits.flat())
        expect(holds).toContainEqual(expect.objectContaining({ who, start: end }));
    }
    expect(timeline.locks.flatMap(({ holds }) => overlaps(holds))).toEqual([]);
    expect(timeline.locks.slice(5).map(({ name }) => name)).toEqual(["tc.lock", "core.lock"]);
  });

  it("has an arrow for each wakeup that the supervisor metered, ending where the process runs", () => {
    const { wakeups } = installation.supervisor.tables.lockMeters();
    const arrows = timeline.wakeups.filter(({ description }) =>
      /^process .* a lock$/.test(description),
    );
    expect(wakeups).toBeGreaterThan(5);
    expect(arrows.length).toBe(wakeups);
    for (const { to, who, end } of timeline.wakeups) {
      expect(timeline.processors[to].runs.some((run) => run.who === who && run.start === end)).toBe(
        true,
      );
    }
  });
});

describe("what a timeline leaves out", () => {
  const run = (machine) => machine.run({ time: 5e6 });
  const endless = (options) => record(install(ENDLESS, { cpus: 2 }), { run, ...options });

  it("is the end of the run, when it has no room for more bars", () => {
    const { locks, end, notes } = endless({ limits: { spans: 100 } });
    expect(locks[0].holds.length + locks[0].waits.flat().length).toBeLessThan(104);
    expect(end).toBeLessThan(2e6);
    expect(notes.join(" ")).toMatch(/The run from .* to 5\.\d+ ms is left out.*room for 100 bars/);
  });

  it("is later cycles, locks and source lines, when it has no room for those", () => {
    const source = " bare\n lda 1,dl\n stac 100\n stac 101\n stac 102\n dis\n end";
    const timeline = record(install(source), { limits: { cycles: 4, locks: 2, addresses: 3 } });
    expect([
      cyclesOf(timeline, 0).length,
      timeline.locks.length,
      timeline.addresses.length,
    ]).toEqual([4, 2, 4]);
    expect(timeline.notes.join(" ")).toMatch(
      /Memory cycles after .* Locks after the first 2 .* Source lines after/,
    );
  });

  it("is all outside the window, though a lock taken before it shows as held", () => {
    const window = { from: { time: 15_000 }, to: { time: 25_000 } };
    expect(record(install(CONTEST), { window })).toMatchObject({
      locks: [{ holds: [{ who: 0, start: 15_000, end: 25_000 }] }],
      notes: ["The run before 15 µs is left out.", expect.stringContaining("from 25 µs")],
    });
    expect(endless({ window: { from: { time: 9e9 } } }).notes[0]).toMatch(/^All is left out/);
  });
});

it("writes Chrome's trace-event format for a .json name", () => {
  const path = join(folder, "deadlock.json");
  ge645(["run", "deadlock", "--timeline", path]);
  const { traceEvents, otherData } = JSON.parse(readFileSync(path, "utf8"));
  const of = (test) => traceEvents.filter(test);
  const kinds = new Set(traceEvents.flatMap(({ cat }) => cat ?? []));
  expect(kinds).toEqual(new Set(["run", "cycle", "port", "hold", "wait", "wakeup", "note"]));
  expect(otherData.failures[0]).toMatch(/^deadlock/);

  const tracks = of(({ name }) => name === "thread_name");
  const slices = ({ tid }) => of((event) => event.ph === "X" && event.tid === tid);
  const named = (name) =>
    slices(tracks.find(({ args }) => args.name === name)).map((slice) => slice.name);
  expect(named("cupboard$salt")).toEqual(["held by process 2"]);
  expect(named("cupboard$salt waiters")).toEqual(["process 3 waits"]);
  // Perfetto drops a slice that overlaps another, and a flow with no slice at either end.
  for (const track of tracks) {
    expect(
      overlaps(slices(track).map(({ ts, dur }) => ({ start: ts, end: ts + dur - 1e-6 }))),
    ).toEqual([]);
  }
  const flows = of(({ cat }) => cat === "wakeup");
  expect(flows.length).toBeGreaterThan(0);
  for (const flow of flows) {
    expect(slices(flow).some(({ ts, dur }) => ts <= flow.ts && flow.ts < ts + dur)).toBe(true);
  }
});
