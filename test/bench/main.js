// The benchmark. Usage: npm run bench -- [--runs N] [SECTION...]
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpus } from "node:os";
import { setTimeout } from "node:timers/promises";
import { parseArgs } from "node:util";
import { measureAssembler } from "./assembler.js";
import { measureExplorer } from "./explorer.js";
import { measureHistory } from "./history.js";
import { measureContention, measureKernels, measureLoops } from "./speed.js";
import { cpuSeconds, HAS_PROC } from "./timing.js";
import { MAIN, measureAgainstInterpreter, measureStartup, measureTimeline } from "./waits.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: "string", default: "3" } },
});
const runs = Number(values.runs);

function table(results) {
  const rounded = (_, value) => (typeof value === "number" ? Number(value.toFixed(1)) : value);
  console.table(JSON.parse(JSON.stringify(results, rounded)));
}

function verdict(label, figure, target, met) {
  console.log(`${label}: ${figure} (target ${target}: ${met ? "met" : "NOT met"})`);
}

async function idle() {
  if (!HAS_PROC) return console.log("Waiting at the console is measured only on Linux.");
  const child = spawn(process.execPath, [MAIN, "boot"], { stdio: ["pipe", "pipe", "ignore"] });
  await once(child.stdout, "data");
  await setTimeout(2000);
  const before = cpuSeconds(child.pid);
  await setTimeout(4000);
  const percent = (cpuSeconds(child.pid) - before) * 25;
  child.stdin.end();
  await once(child, "close");
  verdict("Waiting at the console", `${percent.toFixed(1)}% of a core`, "5%", percent < 5);
}

const SECTIONS = {
  kernels: () => measureKernels(runs, verdict),
  loops: () => measureLoops(runs, verdict),
  contention: () => measureContention(runs, verdict),
  startup: () => measureStartup(runs, verdict),
  timeline: () => measureTimeline(runs, verdict),
  interpret: () => measureAgainstInterpreter(runs, verdict),
  idle,
  explorer: () => measureExplorer(verdict),
  workbench: async () => (await import("./workbench.js")).measureWorkbench(runs, verdict),
  history: () => table(measureHistory()),
  assembler: () => table(measureAssembler()),
};
const chosen = positionals.length > 0 ? positionals : Object.keys(SECTIONS);
if (!Number.isInteger(runs) || runs < 1 || chosen.some((name) => !Object.hasOwn(SECTIONS, name))) {
  console.error(`usage: npm run bench -- [--runs N] [${Object.keys(SECTIONS).join("|")}]...`);
  process.exit(2);
}
console.log(`Node ${process.version} on ${cpus()[0]?.model}, medians of ${runs}.`);
console.log("Rates are millions of instructions a second of CPU time.");
if (!process.env.DPS8)
  console.log("DPS8 does not name a DPS8M binary, so these are our own figures alone.");
for (const name of chosen) {
  console.log();
  await SECTIONS[name]();
}
