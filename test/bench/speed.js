// How fast guest code runs, against DPS8M.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { Installation } from "../../dist/host/installation.js";
import { runOnDps8 } from "./dps8.js";
import { LOOPS } from "./loops.js";
import { geometricMean, median, medians, row } from "./timing.js";
import { checksum, CHECKSUMS, fullPasses, kernel, loop } from "./workloads.js";

const MEASURE = fileURLToPath(new URL("measure.js", import.meta.url));
const KERNELS = Object.keys(CHECKSUMS);
/** The kernels on which DPS8M is quickest. Their mean is what `bank` is held against. */
const PLAIN_KERNELS = ["sieve", "crc", "sort", "bignum", "mandelbrot"];
const { DPS8 } = process.env;

const measure = (job) => JSON.parse(execFileSync(process.execPath, [MEASURE, JSON.stringify(job)]));
const rate = ({ instructions, seconds }) => instructions / seconds / 1e6;

function against(verdict, label, ratio, target) {
  if (ratio) verdict(label, `${ratio.toFixed(2)} times DPS8M`, target, ratio >= target);
}

/** Gives the range of some ratios to DPS8M, by name, and holds the least against a target. */
function range(verdict, label, ratios, target) {
  if (!DPS8) return;
  const sorted = ratios.toSorted((a, b) => a.ratio - b.ratio);
  const [least, most] = [sorted[0], sorted.at(-1)];
  console.log(`${label}, the fastest (${most.name}): ${most.ratio.toFixed(2)} times DPS8M`);
  against(verdict, `${label}, the slowest (${least.name})`, least.ratio, target);
}

function dps8Seconds(name, software, expected) {
  const installation = new Installation({ software, machine: {} });
  const { seconds, readWord } = runOnDps8(DPS8, software.image, installation.physical("sum"));
  if (checksum(installation, readWord) !== expected) {
    throw new Error(`DPS8M gave another checksum for ${name}`);
  }
  return seconds;
}

/** Each kernel's instructions. */
const counts = {};

/** A run of one pass stands for its start-up. */
function dps8Rate(name) {
  counts[name] ??= measure({ name, machine: { cpus: 1 } }).instructions;
  const passes = fullPasses(name);
  const [long, short] = [passes, 1].map((n) =>
    dps8Seconds(name, kernel(name, n), CHECKSUMS[name][n]),
  );
  return rate({ instructions: counts[name] * (1 - 1 / passes), seconds: long - short });
}

export function measureKernels(runs, verdict) {
  row("Kernel", "DPS8M", "interpreted", "bare", "ring 32");
  const results = KERNELS.map((name) => {
    const rates = medians(runs, () => [
      DPS8 && dps8Rate(name),
      rate(measure({ name, machine: { cpus: 1, interpret: true } })),
      rate(measure({ name, machine: { cpus: 1 } })),
      rate(measure({ name, asProcess: true, machine: { cpus: 1 } })),
    ]);
    row(name, ...rates);
    return rates;
  });
  const means = [0, 1, 2, 3].map((column) => geometricMean(results.map((one) => one[column])));
  const peer = means[0] || undefined;
  row("geometric mean", peer, ...means.slice(1));
  const ratios = (column) =>
    results.map((one, n) => ({ name: KERNELS[n], ratio: one[column] / one[0] }));
  against(verdict, "Interpreted", means[1] / peer, 1);
  against(verdict, "Bare", means[2] / peer, 8);
  range(verdict, "Bare", ratios(2), 2);
  against(verdict, "Ring 32", means[3] / peer, 4);
  range(verdict, "Ring 32", ratios(3), 2);
}

export function measureLoops(runs, verdict) {
  row("Loop", "DPS8M", "bare", "ratio");
  const ratios = Object.entries(LOOPS).map(([name, [, , thousands]]) => {
    const run = (thousands) => measure({ name, thousands, machine: { cpus: 1 } });
    const brief = run(1);
    const [peer, ours] = medians(runs, () => {
      const full = run(thousands);
      if (!DPS8) return [undefined, rate(full)];
      const seconds =
        dps8Seconds(name, loop(name, thousands), full.sum) -
        dps8Seconds(name, loop(name, 1), brief.sum);
      return [rate({ instructions: full.instructions - brief.instructions, seconds }), rate(full)];
    });
    row(name, peer, ours, peer && ours / peer);
    return { name, ratio: ours / peer };
  });
  range(verdict, "Loops", ratios, 4);
}

/** The host's speed drifts, so each of DPS8M's kernels is run between two of ours. */
export function measureContention(runs, verdict) {
  const BANKS = [
    ["2 processors", 2, 2000],
    ["7 processors", 7, 2000],
    ["4 processors", 4, 2000],
    ["4, ten times", 4, 20_000],
  ];
  const rounds = Array.from({ length: runs }, () => {
    const banks = [];
    const peers = PLAIN_KERNELS.map((name, n) => {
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
  against(verdict, "A long bank on four", four.share, 1.2);
  against(verdict, "Ten times as long", long.share, 1.2);
  // A longer run is cheaper for each cycle, because it has more to spread its compiling over.
  const within = (label, ratio) => verdict(label, ratio.toFixed(2), "1.5 or less", ratio <= 1.5);
  within("Cost of a cycle, seven against two", seven.cost / two.cost);
  within("Cost of a cycle, ten times as long", long.cost / four.cost);
  within("Memory, ten times as long", long.megabytes / four.megabytes);
}
