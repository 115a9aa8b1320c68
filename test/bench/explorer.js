// How far the explorer reaches. Each figure is of the whole command, from start to exit, made once.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { RELEASE, releasedCommand } from "./released.js";

const path = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url));
const REPORT_MEMORY = `data:text/javascript,import{isMainThread as m}from'node:worker_threads';
m&&process.on('exit',()=>console.error(process.resourceUsage().maxRSS))`;
const SHALLOW_BUGS = ["barber_bug", "diners_bug", "barrier_bug", "buffer_bug", "readers_bug"];

function explore(args, main = path("dist/cli/main.js")) {
  const start = performance.now();
  const { stdout, stderr } = spawnSync(
    process.execPath,
    ["--import", REPORT_MEMORY, main, "explore", ...args, "--json"],
    { cwd: path("test/explorer/cases"), encoding: "utf8", maxBuffer: 2 ** 28 },
  );
  const seconds = (performance.now() - start) / 1000;
  return { ...JSON.parse(stdout), seconds, megabytes: stderr.trim().split("\n").at(-1) / 1024 };
}

const summary = ({ verdict, states, steps, seconds, megabytes }) =>
  `${verdict}, ${states} states, ${steps} steps, ${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB`;

/** Writes a changed copy of a program, and gives the arguments that name it. */
function variant(folder, file, edit) {
  const copy = join(folder, basename(file));
  writeFileSync(copy, edit(readFileSync(path(file), "utf8")));
  return [copy, "-I", dirname(path(file))];
}

/** `report` takes a label, a figure, a target, and whether it is met. */
export function measureExplorer(report) {
  const folder = mkdtempSync(join(tmpdir(), "ge645-bench-"));
  try {
    measureIn(folder, report);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function measureIn(folder, report) {
  const released = releasedCommand();
  const all = ["--preemptions", "all"];
  const ratio = (label, figure, least) => report(label, figure.toFixed(1), least, figure >= least);
  const isCleanIn = (label, result, seconds, megabytes = Infinity) => {
    const met =
      result.verdict === "clean" && result.seconds < seconds && result.megabytes < megabytes;
    report(label, summary(result), `clean in ${seconds} s`, met);
  };

  const [now, then] = [undefined, released].map((main) => explore(["handover_race", ...all], main));
  console.log(`handover_race: ${summary(now)}\n  in ${RELEASE}: ${summary(then)}`);
  ratio("  times fewer states", then.states / now.states, 5);
  ratio("  times as fast", then.seconds / now.seconds, 10);

  const whole = (...args) => explore([...args, "--atomic-locker", ...all]);
  for (const name of ["locks5_ok", "barrier3_ok", "diners_ok", "barber_library_ok", "barber_ok"]) {
    isCleanIn(`${name}, whole calls`, whole(`${name}.alm`), 20);
  }
  const smaller = variant(folder, "test/explorer/cases/barber_ok.alm", (source) =>
    source.replace("visitors,3", "visitors,2").replace("chairs,2", "chairs,1"),
  );
  isCleanIn("The barber with two customers", whole(...smaller), 20);
  for (const name of ["philosophers", "nested_locks"]) {
    isCleanIn(`${name}, whole calls`, explore([name, "--atomic-locker"]), 60);
  }
  for (const name of SHALLOW_BUGS) {
    const args = [`${name}.alm`, "--jobs", "1", "--seconds", "60"];
    const [now, then] = [explore(args), explore(args, released)];
    console.log(`${name}: ${summary(now)}\n  in ${RELEASE}: ${summary(then)}`);
    ratio("  times fewer steps", now.verdict === "failure" ? then.steps / now.steps : 0, 10);
  }

  const four = variant(folder, "programs/handover_race.alm", (source) =>
    source.replace("processes,3", "processes,4").replace(/ +spawn.*\n.*\n/, "$&$&"),
  );
  const [one, two] = ["1", "2"].map((jobs) =>
    explore([...four, "--preemptions", "5", "--jobs", jobs]),
  );
  console.log(`Four processes, one job: ${summary(one)}\n  two jobs: ${summary(two)}`);
  ratio("  times as fast", one.seconds / two.seconds, 1.6);
  const steps = two.steps / one.steps;
  report("  times the steps", steps.toFixed(2), "1.2 or less", steps <= 1.2);
  isCleanIn("Four processes, no bound", explore([...four, ...all]), 600, 4096);
}
