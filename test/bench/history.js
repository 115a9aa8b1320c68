// What it costs the monitor to go backwards after a long run.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { Monitor } from "../../dist/debugger/monitor.js";
import { Installation } from "../../dist/host/installation.js";
import { packageFile } from "../../dist/host/link/package.js";
import { bareSoftware, supervisedSoftware } from "../../dist/host/setup.js";
import { assemblePackageFile } from "../../dist/host/link/sources.js";

const INSTRUCTIONS = 100_000_000;

const assembled = (text) => assemblePackageFile({ path: "programs/bench.alm", text });

const WORKLOADS = {
  "long bank"() {
    const bank = packageFile("programs/bank.incl.alm").text.replace(
      /transfers,\d+/,
      "transfers,9999",
    );
    const text = packageFile("programs/bank.alm").text.replace(/^\s+include bank$/m, () => bank);
    return supervisedSoftware([{ name: "bank", objects: [assembled(text)] }]);
  },
  // The worst case for checkpoints: between any two, it changes every page that it can address.
  "page sweep": () =>
    bareSoftware(
      assembled(`bare
sweep:  eax1    4096
touch:  aos     0,x1
        adlx1   1024,du
        tnc     touch
        tra     sweep`),
    ),
};

async function measure(workload) {
  const quiet = () => {};
  const monitor = new Monitor({ print: quiet, console: quiet, breathe: async () => {} });
  await monitor.start(new Installation({ software: WORKLOADS[workload](), machine: { cpus: 2 } }));
  const { machine } = monitor.installation;
  const timed = async (command) => {
    const start = performance.now();
    await monitor.execute(command);
    return performance.now() - start;
  };
  const runMilliseconds = await timed(`step all ${INSTRUCTIONS}`);
  const { instructions, moment } = machine;
  const [jumps, stepsBack] = [[], []];
  for (const percent of [100, 99, 90, 65, 33, 10]) {
    jumps.push(await timed(`goto ${Math.floor((moment * percent) / 100)}`));
    stepsBack.push(await timed("reverse-step"), await timed("reverse-cycle"));
  }
  return {
    workload,
    instructions,
    runMilliseconds,
    stepBackMilliseconds: Math.max(...stepsBack),
    gotoMilliseconds: Math.max(...jumps),
    peakMegabytes: process.resourceUsage().maxRSS / 1024,
  };
}

/**
 * For each workload, after 100 million instructions on two processors: the slowest of twelve steps
 * back and of six jumps, and the peak memory of a process that did nothing else.
 */
export function measureHistory() {
  return Object.keys(WORKLOADS).map((workload) =>
    JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), workload])),
  );
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [workload] = process.argv.slice(2);
  if (workload) console.log(JSON.stringify(await measure(workload)));
  else console.table(measureHistory());
}
