import { readFileSync } from "node:fs";
import { Installation } from "../../dist/host/installation.js";
import { linkedAs } from "../../dist/host/link/dynamic.js";
import { supervisedSoftware } from "../../dist/host/setup.js";
import { assemblePackageFile } from "../../dist/host/link/sources.js";

const COUNTERS = ["acquired", "quits", "destroys", "broken", "told_quit", "told_destroyed"];

/** Runs soak.alm on seven processors. Returns its counters, and what went wrong. */
export function soak({ goal, seed, supervisor, dynamic, progress = () => {} }) {
  const text = readFileSync(new URL("soak.alm", import.meta.url), "utf8")
    .replace("goal:   dec     0", `goal:   dec     ${goal}`)
    .replace("seed:   dec     0", `seed:   dec     ${seed}`);
  const objects = [assemblePackageFile({ path: "soak.alm", text })];
  const software = linkedAs(supervisedSoftware([{ name: "soak", objects }]), dynamic);
  const installation = new Installation({
    software: { ...software, supervisor: supervisor ?? software.supervisor },
    machine: { cpus: 7, seed },
  });
  const { machine } = installation;
  const { tables } = installation.supervisor;
  const counter = (name) => machine.read(installation.physical(`common$${name}`));

  // The operator's process is there before the program, and is all that should be left after.
  const { segment, word } = installation.symbols.lookup("overseer$start_program");
  machine.observer = { instruction: (cpu) => cpu.pbr === segment && cpu.ic === word };
  installation.run();
  machine.observer = null;
  const before = tables.usage();

  let ending;
  while (!ending && tables.word("tc.failures") === 0) {
    ending = installation.run({ instructions: machine.instructions + 20e6 });
    progress(counter("acquired"));
  }
  const problems = (ending?.failures ?? installation.failures()).map(({ message }) => message);
  const after = tables.usage();
  for (const table of Object.keys(before)) {
    if (ending && after[table] !== before[table]) {
      problems.push(`${table}: ${before[table]} at the start, ${after[table]} at the end`);
    }
  }
  return {
    ...Object.fromEntries(COUNTERS.map((name) => [name, counter(name)])),
    ...tables.lockMeters(),
    instructions: machine.instructions,
    emulatedSeconds: Math.round(machine.time / 1e9),
    problems,
  };
}
