import { Command } from "commander";
import { Installation } from "../../host/installation.js";
import { Exit } from "../exit.js";
import { readSetup } from "../inputs.js";
import { colours, tell } from "../messages.js";
import { bareOption, withExamples } from "../options.js";
import { readReplay, replayOption, type ReplayFlags } from "../replay.js";
import { exitStatus } from "../report.js";
import { runSession, withSessionOptions, type SessionFlags } from "../session.js";

export function runCommand(): Command {
  const command = new Command("run")
    .summary("boot, run a program to its end, and shut down")
    .description("Boot, run a program to its end, and shut down. Several files are linked.")
    .argument("<file...>", "ALM source, an object, a core image (.oct) or a bundled program")
    .addOption(bareOption())
    .addOption(replayOption())
    .option("--strict", "fail if there is any warning")
    .action(run);
  return withExamples(
    withSessionOptions(command),
    "run bank --cpus 4 --seed 7",
    "run counter.alm --bare --cpus 2 --dump count",
  );
}

async function run(
  files: string[],
  flags: SessionFlags & ReplayFlags & { strict?: boolean },
): Promise<void> {
  const { installation, driver } =
    flags.replay === undefined
      ? { installation: new Installation(readSetup(files, flags)), driver: undefined }
      : await readReplay(files, flags, flags.replay);
  const report = await runSession(installation, flags, driver);
  const isRefused = flags.strict && report.stop === "halted" && report.warnings.length > 0;
  if (isRefused) tell(`${colours.red.bold("failed:")} --strict allows no warning`);
  process.exitCode = isRefused ? Exit.GuestFailed : exitStatus(report);
}
