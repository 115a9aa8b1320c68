import { Command } from "commander";
import type { WebFlags } from "../web.js";
import { includeOption, lockerOption, wholeNumber, withExamples } from "../options.js";

export function webCommand(): Command {
  const command = new Command("web")
    .summary("open the whole machine in a web page")
    .description(
      "Serve the workbench to this computer only, or write it as one file that needs no network.",
    )
    .argument("[file...]", "what run takes, for the page to open with")
    .option("-o, --output <file>", "write the page, and do not serve it")
    .option(
      "--port <n>",
      "listen here (default: 6450, or else any that is free)",
      wholeNumber(0, 65535),
    )
    .addOption(includeOption())
    .addOption(lockerOption())
    .action(async (files: string[], flags: WebFlags) =>
      (await import("../web.js")).web(files, flags),
    );
  return withExamples(command, "web", "web counter.alm", "web -o workbench.html");
}
