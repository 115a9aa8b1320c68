// The benchmark. Usage: npm run bench -- [--runs N] [SECTION...]
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpus } from "node:os";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { Installation } from "../../dist/host/installation.js";
import { measureAssembler } from "./assembler.js";
import { runOnDps8 } from "./dps8.js";
import { measureExplorer } from "./explorer.js";
import { measureHistory } from "./history.js";
import { cpuSeconds, geometricMean, HAS_PROC, median } from "./timing.js";
import { checksum, CHECKSUMS, fullPasses, kernel } from "./workloads.js";

const path = (name) => fileURLToPath(new URL(name, import.meta.url));
const MAIN = path("../../dist/cli/main.js");
const KERNELS = Object.keys(CHECKSUMS);
const { DPS8 } = process.env;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: "string", default: "3" } },
});
const runs = Number(values.runs);
const repeated = (measure) => Array.from({ length: runs }, measure);

function measure(job) {
  return JSON.parse(execFileSync(process.execPath, [path("measure.js"), JSON.stringify(job)]));
}

const rate = ({ instructions, seconds }) => instructions / seconds / 1e6;

function dps8Seconds(name, passes) {
  const software = kernel(name, passes, false);
  const installation = new Installation({ software, machine: {} });
  const { seconds, readWord } = runOnDps8(DPS8, software.image, installation.physical("sum"));
  if (checksum(installation, readWord) !== CHECKSUMS[name][passes]) {
    throw new Error(`DPS8M gave the wrong checksum for ${name}`);
  }
  return seconds;
}

/** Each kernel's instructions. */
const counts = {};

/** A run of one pass stands for its start-up. */
function dps8Rate(name) {
  counts[name] ??= measure({ name, machine: { cpus: 1 } }).instructions;
  const passes = fullPasses(name);
  const seconds = dps8Seconds(name, passes) - dps8Seconds(name, 1);
  return rate({ instructions: counts[name] * (1 - 1 / passes), seconds });
}

function row(label, ...cells) {
  const text = (cell) => (typeof cell === "number" ? cell.toFixed(1) : (cell ?? "-"));
  console.log(label.padEnd(16) + cells.map((cell) => text(cell).padStart(13)).join(""));
}

function table(results) {
  const rounded = (_, value) => (typeof value === "number" ? Number(value.toFixed(1)) : value);
  console.table(JSON.parse(JSON.stringify(results, rounded)));
}

function verdict(label, figure, target, met) {
  console.log(`${label}: ${figure} (target ${target}: ${met ? "met" : "NOT met"})`);
}

function against(label, ratio, target) {
  if (ratio) verdict(label, `${ratio.toFixed(2)} times DPS8M`, target, ratio >= target);
}

function kernels() {
  row("Kernel", "DPS8M", "interpreted", "bare", "ring 32");
  const results = KERNELS.map((name) => {
    // Each round has all four, so that a change in the host's load falls on them alike.
    const rounds = repeated(() => [
      DPS8 && dps8Rate(name),
      rate(measure({ name, machine: { cpus: 1, interpret: true } })),
      rate(measure({ name, machine: { cpus: 1 } })),
      rate(measure({ name, asProcess: true, machine: { cpus: 1 } })),
    ]);
    const medians = [0, 1, 2, 3].map((column) => median(rounds.map((round) => round[column])));
    row(name, ...medians);
    return medians;
  });
  const means = [0, 1, 2, 3].map((column) => geometricMean(results.map((one) => one[column])));
  const peer = means[0] || undefined;
  row("geometric mean", peer, ...means.slice(1));
  against("Interpreted", means[1] / peer, 1);
  against("Bare", means[2] / peer, 5);
  against("Bare, the slowest", Math.min(...results.map((one) => one[2] / one[0])), 2);
  against("Ring 32", means[3] / peer, 2);
}

/** The host's speed drifts, so each of DPS8M's kernels is run between two of ours. */
function contention() {
  const BANKS = [
    ["2 processors", 2, 2000],
    ["7 processors", 7, 2000],
    ["4 processors", 4, 2000],
    ["4, ten times", 4, 20_000],
  ];
  const rounds = repeated(() => {
    const banks = [];
    const peers = KERNELS.map((name, n) => {
      const [, cpus, transfers] = BANKS[n - 1] ?? [];
      if (cpus) banks.push(measure({ name: "bank", transfers, machine: { cpus } }));
      return DPS8 && dps8Rate(name);
    });
    return { banks, peer: DPS8 && geometricMean(peers) };
  });
  row("bank", "rate", "of DPS8M", "ns a cycle", "megabytes");
  const [two, seven, four, long] = BANKS.map(([label], n) => {
    const over = (figure) => median(rounds.map(({ banks, peer }) => figure(banks[n], peer)));
    const result = {
      rate: over(rate),
      share: DPS8 && over((bank, peer) => rate(bank) / peer),
      cost: over(({ seconds, memoryCycles }) => (seconds * 1e9) / memoryCycles),
      megabytes: over(({ megabytes }) => megabytes),
    };
    row(label, result.rate, result.share?.toFixed(2), result.cost, result.megabytes);
    return result;
  });
  against("A long bank on four", four.share, 0.75);
  against("Ten times as long", long.share, 0.75);
  // A longer run is cheaper for each cycle, because it has more to spread its compiling over.
  const within = (label, ratio) => verdict(label, ratio.toFixed(2), "1.5 or less", ratio <= 1.5);
  within("Cost of a cycle, seven against two", seven.cost / two.cost);
  within("Cost of a cycle, ten times as long", long.cost / four.cost);
  within("Memory, ten times as long", long.megabytes / four.megabytes);
}

function startup() {
  const report =
    "data:text/javascript,process.on('exit',()=>console.log(process.resourceUsage().maxRSS))";
  const hello = [MAIN, "run", "hello"];
  const node = (args) => execFileSync(process.execPath, args, { encoding: "utf8", stdio: "pipe" });
  const elapsed = (args) => {
    const start = performance.now();
    node(args);
    return performance.now() - start;
  };
  const rounds = Array.from({ length: 3 * runs }, () => [elapsed(["-e", "0"]), elapsed(hello)]);
  const [empty, full] = [0, 1].map((column) => median(rounds.map((round) => round[column])));
  const figure = `${full.toFixed(0)} ms, ${(full / empty).toFixed(1)} times node -e 0`;
  verdict("ge645 run hello", figure, "8 times", full <= 8 * empty);
  const megabytes =
    Number(
      node(["--import", report, ...hello])
        .trim()
        .split("\n")
        .at(-1),
    ) / 1024;
  verdict("Its memory", `${megabytes.toFixed(0)} MB`, "150", megabytes < 150);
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
  kernels,
  contention,
  startup,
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
if (!DPS8) console.log("DPS8 does not name a DPS8M binary, so these are our own figures alone.");
for (const name of chosen) {
  console.log();
  await SECTIONS[name]();
}
