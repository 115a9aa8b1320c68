import { Command } from "commander";
import { printable } from "../text/printable.js";
import { VERSION } from "../host/link/assets.js";
import { asmCommand } from "./commands/asm.js";
import { bootCommand } from "./commands/boot.js";
import { debugCommand } from "./commands/debug.js";
import { disasmCommand } from "./commands/disasm.js";
import { exploreCommand } from "./commands/explore.js";
import { mergeCommand } from "./commands/merge.js";
import { programsCommand } from "./commands/programs.js";
import { runCommand } from "./commands/run.js";
import { webCommand } from "./commands/web.js";
import { withExamples } from "./options.js";

export function makeProgram(): Command {
  const program = new Command("ge645")
    .description("A cycle-level GE-645, with a Multics-style supervisor and the 1967 Locker.")
    .version(VERSION)
    .exitOverride()
    .showHelpAfterError("Add --help to see the options.")
    .configureOutput({ outputError: (text, write) => write(printable(text)) });
  const commands = [
    runCommand,
    bootCommand,
    debugCommand,
    webCommand,
    exploreCommand,
    mergeCommand,
    asmCommand,
    disasmCommand,
    programsCommand,
  ];
  for (const command of commands) program.addCommand(command().copyInheritedSettings(program));
  return withExamples(program, "run bank --cpus 4", "help run");
}
