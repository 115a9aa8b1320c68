import { Command } from "commander";
import { InputError } from "../../asm/diagnostic.js";
import { assembleBundled, bundledPrograms } from "../../supervisor/bundled.js";
import { hasEntry } from "../../supervisor/directory.js";
import { Installation } from "../../supervisor/installation.js";
import type { Program } from "../../supervisor/segments.js";
import { supervisedSoftware } from "../../supervisor/setup.js";
import { Exit } from "../exit.js";
import { readInputs } from "../inputs.js";
import { machineOptions, withExamples } from "../options.js";
import { exitStatus } from "../report.js";
import { runSession, withSessionOptions, type SessionFlags } from "../session.js";

export function bootCommand(): Command {
  const command = new Command("boot")
    .summary("start the supervisor and give the operator's console")
    .description(
      "Start the supervisor and give the operator's console. Each file with an entry is a " +
        "program that can be run from it, linked with the files whose segments it names.",
    )
    .argument("[file...]", "ALM source or objects, to go with the bundled programs")
    .action(boot);
  return withExamples(withSessionOptions(command), "boot --cpus 4", "boot counter.alm --pace real");
}

async function boot(files: string[], flags: SessionFlags): Promise<void> {
  const own = programsOf(files, flags);
  const bundled = bundledPrograms()
    .filter(({ name, bare }) => !bare && !own.some((program) => program.name === name))
    .map(assembleBundled);
  const software = supervisedSoftware([...own, ...bundled], false, flags.locker);
  const installation = new Installation({ software, machine: machineOptions(flags) });
  const outcome = await runSession(installation, flags);
  // The console has told of any process that failed, and the operator has carried on.
  const shutDown = outcome.stop === "fault" || outcome.stop === "status";
  process.exitCode = shutDown ? Exit.Success : exitStatus(outcome);
}

function programsOf(files: string[], flags: SessionFlags): Program[] {
  const units = readInputs(files, flags).map((input): Program => {
    if (input.kind === "objects") return { ...input, summary: input.path };
    throw new InputError(
      `${input.path}: a core image needs the machine to itself; use \`ge645 run\``,
    );
  });
  const programs = units.filter(({ objects }) => objects.some(hasEntry));
  const twice = programs.find((one, n) => programs.findIndex(({ name }) => name === one.name) < n);
  if (twice) throw new InputError(`two of the programs are named ${twice.name}`);
  const linked = programs.map((program) => withReferents(program, units));
  const unused = units.find((unit) => !linked.some((group) => group.includes(unit)));
  if (unused)
    throw new InputError(`${unused.summary} has no entry, and no other file refers to it`);
  // Each program has its own copy of what it shares with another.
  return linked.map((group) => ({
    ...group[0],
    objects: structuredClone(group.flatMap(({ objects }) => objects)),
  }));
}

/** A file, then all the files that its links lead to. */
function withReferents(first: Program, units: Program[]): Program[] {
  const group = new Set([first]);
  for (const { objects } of group) {
    const segments = (unit: Program): string[] =>
      unit.objects.flatMap(({ sections }) => sections.map(({ name }) => name));
    for (const { target } of objects.flatMap(({ links }) => links)) {
      if (!("segment" in target)) continue;
      const owner = [...group, ...units].find((unit) => segments(unit).includes(target.segment));
      if (owner) group.add(owner);
    }
  }
  return [...group];
}
