import { Command } from "commander";
import { Installation } from "../../host/installation.js";
import { linkedAs } from "../../host/link/dynamic.js";
import { softwareToBoot } from "../../host/link/software.js";
import { Exit } from "../exit.js";
import { readInputs, readLocker } from "../inputs.js";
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
  const software = softwareToBoot(readInputs(files, flags), readLocker(flags));
  const installation = new Installation({
    software: linkedAs(software, flags.dynamic),
    machine: machineOptions(flags),
  });
  const outcome = await runSession(installation, flags);
  // The console has told of any process that failed, and the operator has carried on.
  const shutDown = outcome.stop === "fault" || outcome.stop === "status";
  process.exitCode = shutDown ? Exit.Success : exitStatus(outcome);
}
