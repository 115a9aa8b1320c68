import { Command } from "commander";
import type { DebugFlags, Order } from "../debug-session.js";
import { bareOption, dumpOption, limitOption } from "../options.js";
import { withExamples, withMachineOptions } from "../options.js";
import { withPictureOptions } from "../pictures.js";
import { replayOption } from "../replay.js";

export function debugCommand(): Command {
  const orders: Order[] = [];
  const command = new Command("debug")
    .summary("step any processor, forwards and backwards, in the monitor")
    .description(
      "Run a program under the monitor, stopped before its first instruction. Commands come " +
        "from the terminal, a pipe, -x or -e; `help` lists them.",
    )
    .argument("<file...>", "what run takes, or a machine that the monitor has saved")
    .option("-x, --script <file>", "obey the commands in a file, then leave")
    .option("-e, --eval <command>", "obey a command, then leave; -x and -e go in order")
    .option("-i, --interactive", "go on with standard input after -x and -e")
    .option("-v, --echo", "show each command that was not typed at the prompt")
    .option("--console", "boot to the operator's prompt, where `type` gives commands")
    .option("--power-on", "stop before the boot instead")
    .addOption(bareOption())
    .addOption(replayOption())
    .addOption(limitOption())
    .addOption(dumpOption("report these words on leaving"))
    .option("--json", "print one JSON object on leaving; the monitor talks on standard error")
    .on("option:script", (path: string) => orders.push({ path }))
    .on("option:eval", (line: string) => orders.push({ line }))
    .action(async (files: string[], flags: DebugFlags) => {
      const { debugSession } = await import("../debug-session.js");
      process.exitCode = await debugSession(files, orders, flags);
    });
  return withExamples(
    withPictureOptions(withMachineOptions(command)),
    "debug contend",
    "debug counter.alm --bare --cpus 2 -x race.txt --dump count",
  );
}
