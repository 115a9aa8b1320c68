// How long a user waits for a short command, by the clock.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { loopSource } from "./loops.js";
import { medians, row } from "./timing.js";

export const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const REPORT_MEMORY =
  "data:text/javascript,process.on('exit',()=>console.log(process.resourceUsage().maxRSS))";
const AT_LIMIT = 3;

/** Extra certificates slow Node's own start, which would flatter every ratio. */
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

function node(args, expected = 0) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { env, encoding: "utf8" });
  if (status !== expected) throw new Error(`${args.join(" ")} gave status ${status}:\n${stderr}`);
  return stdout;
}

function millisecondsOf(args, expected) {
  const start = performance.now();
  node(args, expected);
  return performance.now() - start;
}

/** The median milliseconds of each of some commands, which take turns. */
const elapsed = (rounds, commands) =>
  medians(rounds, () => commands.map((args) => millisecondsOf(args)));

/** The worst of many medians would measure the host's noise, so this compares the quickest runs. */
function againstInterpreter(rounds, args) {
  const [fast, slow] = [[], []];
  for (let round = 0; round < rounds; round++) {
    fast.push(millisecondsOf(args, AT_LIMIT));
    slow.push(millisecondsOf([...args, "--interpret"], AT_LIMIT));
  }
  return Math.min(...fast) / Math.min(...slow);
}

function inScratchFolder(use) {
  const folder = mkdtempSync(join(tmpdir(), "ge645-bench-"));
  try {
    use((name) => join(folder, name));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const times = (time, base, what) =>
  `${time.toFixed(0)} ms, ${(time / base).toFixed(1)} times ${what}`;

export function measureStartup(runs, verdict) {
  const HELLO = [MAIN, "run", "hello"];
  const [empty, version, hello] = elapsed(7 * runs, [["-e", "0"], [MAIN, "--version"], HELLO]);
  console.log(`ge645 --version: ${times(version, empty, "node -e 0")}`);
  verdict("ge645 run hello", times(hello, empty, "node -e 0"), "4 times", hello <= 4 * empty);

  const lines = node(["--import", REPORT_MEMORY, ...HELLO]).split("\n");
  const megabytes = Number(lines.at(-2)) / 1024;
  verdict("Its memory", `${megabytes.toFixed(0)} MB`, "150", megabytes < 150);
}

export function measureTimeline(runs, verdict) {
  const BANK = [MAIN, "run", "bank", "--cpus", "4"];
  inScratchFolder((path) => {
    const [plain, drawn] = elapsed(3 * runs, [BANK, [...BANK, "--timeline", path("bank.html")]]);
    const figure = times(drawn, plain, `${plain.toFixed(0)} ms without`);
    verdict("bank on four, with a timeline", figure, "2.5 times", drawn <= 2.5 * plain);
  });
}

/** Compiling loses most in a run that ends just after it, so each loop is cut off at several lengths. */
export function measureAgainstInterpreter(runs, verdict) {
  const LENGTHS = [3e4, 1e5, 3e5, 1e6, 3e6, 1e7];
  let worst = { ratio: 0 };
  row("Loop, processors", ...LENGTHS.map((length) => length.toLocaleString("en")));
  inScratchFolder((path) => {
    for (const name of ["126 mpf", "xec table", "idc to idc", "patched opcode"]) {
      writeFileSync(path("loop.alm"), loopSource(name));
      for (const cpus of ["1", "2"]) {
        const ratios = LENGTHS.map((length) => {
          const limits = ["--cpus", cpus, "--max-instructions", `${length}`];
          const ratio = againstInterpreter(2 * runs, [MAIN, "run", path("loop.alm"), ...limits]);
          if (ratio > worst.ratio) worst = { ratio, name, cpus };
          return ratio.toFixed(2);
        });
        row(`${name}, ${cpus}`, ...ratios);
      }
    }
  });
  const label = `Against --interpret, the worst (${worst.name} on ${worst.cpus})`;
  verdict(label, `${worst.ratio.toFixed(2)} times`, "1.2 or less", worst.ratio <= 1.2);
}
