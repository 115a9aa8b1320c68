import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Command } from "commander";
import { describe, expect, it } from "vitest";
import { openPictures, withPictureOptions } from "../../cli/pictures.js";
import { Trace } from "../../pictures/trace/trace.js";
import { ge645, install, MAIN, scratchFolder } from "../support.js";
import { ENDLESS, LOST_UPDATE, loseAnUpdate } from "./programs.js";

const { folder, write } = scratchFolder();

function parse(text) {
  return [...text.matchAll(/^ *(\d+) +([\d.]+) +(\w+) {2}((?:\| *)*\| )(.*)$/gm)].map(
    ([, moment, time, cpu, , cell]) => ({ moment: +moment, time: +time, cpu, cell: cell.trim() }),
  );
}

function traced(installation, options = {}, run = () => installation.run()) {
  let text = "";
  const trace = new Trace(installation, options, (more) => (text += more));
  installation.machine.observer = trace;
  run(installation.machine);
  trace.finish();
  return { text, lines: parse(text) };
}

const instructions = (lines) => lines.filter(({ cell }) => /^\S+: /.test(cell));

describe("the trace", () => {
  it("gives each processor a column, and each access its values", () => {
    const { text } = traced(install(LOST_UPDATE));
    const [heading, ...lines] = text.split("\n");
    const loads = lines.filter((line) => line.endsWith("start0: lda count  [count = 0]"));
    expect(loads.map((line) => line.indexOf("start0"))).toEqual([
      heading.indexOf("cpu 0"),
      heading.indexOf("cpu 1"),
    ]);
    expect(text).toContain("sta count  [count 1 -> 1]");
  });

  it("has one line for each instruction, and changes nothing", () => {
    const [plain, watched] = [install("hello", { seed: 3 }), install("hello", { seed: 3 })];
    plain.run();
    const { lines } = traced(watched);
    expect(instructions(lines).length).toBe(plain.machine.instructions);
    expect(watched.machine.time).toBe(plain.machine.time);
    expect(watched.machine.moment).toBe(plain.machine.moment);
  });

  it("has one line for each memory cycle, with its port wait", () => {
    const installation = install(LOST_UPDATE);
    const { lines } = traced(installation, { cycles: true });
    const cycles = lines.filter(({ cell }) => cell.includes("controller 0"));
    expect(cycles.length).toBe(installation.machine.memoryCycles);
    const waits = cycles
      .filter(({ cpu }) => cpu === "1")
      .map(({ cell }) => /waited (.*)\)/.exec(cell)?.[1] ?? 0);
    const waited = waits.reduce((total, wait) => total + 1000 * wait, 0);
    expect(waited).toBeGreaterThan(0);
    expect(waited).toBeCloseTo(installation.machine.processors[1].portWait);
  });

  it("follows the order of the accesses when time is frozen", () => {
    const { lines } = traced(install(LOST_UPDATE), {}, loseAnUpdate);
    const accesses = lines.filter(({ cell }) => cell.includes("["));
    expect(accesses.map(({ cpu, cell }) => `${cpu} ${cell.split("  ")[1]}`)).toEqual([
      "0 [count = 0]",
      "1 [count = 0]",
      "1 [count 0 -> 1]",
      "0 [count 1 -> 1]",
    ]);
    const moments = lines.map(({ moment }) => moment);
    expect(moments).toEqual(moments.toSorted((a, b) => a - b));
    expect(lines.every(({ time }) => time === 0)).toBe(true);
  });

  it("ends with the instructions whose operands never came", () => {
    const { lines } = traced(install(LOST_UPDATE), {}, (machine) => machine.grant(0, 1));
    expect(lines.map(({ cell }) => cell)).toEqual(["start0: lda count  [unfinished]"]);
  });

  it("picks up a machine that has been put back", () => {
    const installation = install(LOST_UPDATE, { cpus: 1 });
    const { machine } = installation;
    const { lines } = traced(installation, {}, () => {
      machine.stepInstruction(0);
      const saved = machine.snapshot();
      for (let n = 0; n < 2; n++) {
        machine.restore(saved);
        machine.observer.catchUp();
        machine.stepInstruction(0);
      }
    });
    expect(lines.map(({ cell }) => cell)).toEqual(Array(2).fill("start0: lda count  [count = 0]"));
  });
});

describe("the trace's filters", () => {
  const hello = install("hello");
  const powerOn = hello.machine.snapshot();
  const filtered = (options) => {
    hello.machine.restore(powerOn);
    return traced(hello, options).lines;
  };
  const contexts = (lines) => [
    ...new Set(lines.map(({ cell }) => cell).filter((cell) => cell.startsWith("--"))),
  ];
  const segments = (lines) => [
    ...new Set(instructions(lines).map(({ cell }) => cell.split(/[$|]/)[0])),
  ];

  it("select by process and ring", () => {
    expect(contexts(filtered({ processes: [[2, 2]], rings: [[1, 63]] }))).toEqual([
      "-- process 2, ring 32",
    ]);
  });

  it("select by segment", () => {
    expect(segments(filtered({ segments: ["ioa_"] }))).toEqual(["ioa_"]);
    expect(segments(filtered({ program: true }))).toEqual(["hello"]);
  });

  it("select by processor, time and moment", () => {
    const endless = (options) =>
      traced(install(ENDLESS, { cpus: 3 }), options, (machine) =>
        machine.run({ instructions: 200 }),
      ).lines;
    const all = endless({});
    const window = { from: { time: 50_000 }, to: { moment: 300 } };
    const wanted = all.filter(
      ({ cpu, time, moment }) => cpu !== "0" && time >= 50 && moment <= 300,
    );
    expect(wanted.length).toBeGreaterThan(20);
    expect(endless({ cpus: [[1, Infinity]], ...window })).toEqual(wanted);
  });

  it.each([
    ["--trace-cpu 2", "there is no processor 2"],
    ["--trace-cpu one", "numbers or ranges"],
    ["--trace-ring 64", "up to 63"],
    ["--trace-process 5-3", "numbers or ranges"],
    ["--trace-ring 0", "a bare program has no"],
    ["--trace-segment nowhere", "no procedure segment nowhere"],
    ["--trace --from soon", "must be a time"],
    ["--trace --from 2ms --to 1999us", "--to comes before --from"],
    ["--to @5", "need --trace or --timeline"],
    ["--timeline run.svg", "must end in .html or .json"],
    ["--timeline no/such/folder/run.html", "cannot write"],
  ])("refuse %s", async (line, message) => {
    const command = withPictureOptions(new Command())
      .exitOverride()
      .configureOutput({ writeErr() {} });
    const open = async () =>
      openPictures(install(LOST_UPDATE), command.parse(line.split(" "), { from: "user" }).opts());
    await expect(open()).rejects.toThrow(message);
  });

  it.each([
    ["250µs", { time: 250_000 }],
    ["1,500.5 us", { time: 1_500_500 }],
    ["@1,200", { moment: 1200 }],
  ])("take %s, as the pictures spell it", (text, when) => {
    const command = withPictureOptions(new Command()).parse(["--from", text], { from: "user" });
    expect(command.opts().from).toEqual(when);
  });
});

describe("ge645 run --trace", () => {
  it("comes before the file, and keeps the console's lines whole", () => {
    const { status, stdout } = ge645(["run", "--trace", "deadlock", "--trace-ring", "1-"]);
    expect(status).toBe(1);
    const others = stdout.split("\n").filter((line) => !/^ *(\d+|moment) /.test(line));
    expect(others.sort()).toEqual([
      "",
      "I have the pepper. Now for the salt.",
      "I have the salt. Now for the pepper.",
    ]);
  });

  it("leaves standard output to --json", () => {
    const { stdout, stderr } = ge645(["run", write("lost.alm", LOST_UPDATE), "--json", "--trace"]);
    expect(parse(stderr).length).toBe(JSON.parse(stdout).instructions);
  });

  it("refuses a bad filter before it runs", () => {
    const { status, stdout, stderr } = ge645(["run", "hello", "--trace-segment", "lokcer"]);
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(/no procedure segment lokcer.*locker/);
  });

  it("waits for a slow reader, ends quietly when it leaves, and still writes the timeline", async () => {
    const timeline = join(folder, "cut.html");
    const args = ["run", write("endless.alm", ENDLESS), "--trace", "--timeline", timeline];
    const child = spawn(process.execPath, [MAIN, ...args], { stdio: ["ignore", "pipe", "pipe"] });
    let stderr = "";
    child.stderr.on("data", (data) => (stderr += data));
    await once(child.stdout, "readable");
    expect(String(child.stdout.read(500))).toContain("stac latch");
    await sleep(300);
    child.stdout.destroy();
    expect(await once(child, "close")).toEqual([141, null]);
    expect(stderr).toBe("");
    // It got no further than the pipe had room for.
    const [, count] = /([\d,]+) instructions/.exec(readFileSync(timeline, "utf8"));
    expect(Number(count.replaceAll(",", ""))).toBeLessThan(20_000);
  });
});

it("spells a channel's name as the console does", () => {
  const program = `include multics\n entry main\n tempd name\n temp status\nmain: save
    invoke ecm$create_ev_chn,name,=v36/mode.queue,status\n ldaq name\n return\n`;
  expect(traced(install(program), { program: true }).text).toMatch(/ldaq .* = channel 2\.1\]/);
});
