#!/usr/bin/env node
import { CommanderError } from "commander";
import { isBadInput } from "../text/diagnostic.js";
import { Exit } from "./exit.js";
import { withWaysOut } from "./leaving.js";
import { complain } from "./messages.js";
import { makeProgram } from "./program.js";

await withWaysOut(async () => {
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
});
