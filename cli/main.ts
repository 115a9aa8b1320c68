#!/usr/bin/env node
import { CommanderError } from "commander";
import { InputError, isBadInput } from "../text/diagnostic.js";
import { Exit } from "./exit.js";
import { complain } from "./messages.js";
import { makeProgram } from "./program.js";

// A reader that has seen enough, such as `head`, is no error.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") process.exit();
    if (stream === process.stdout) complain(new InputError(`cannot write: ${error.message}`));
    process.exit(Exit.BadInput);
  });
}

try {
  await makeProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? Exit.Success : Exit.BadInput;
  } else if (isBadInput(error)) {
    complain(error);
    process.exitCode = Exit.BadInput;
  } else throw error;
}
