/** The command itself. The build bundles this with all that it imports, for `main.ts` to load. */

import { CommanderError } from "commander";
import { isBadInput } from "../text/diagnostic.js";
import { Exit } from "./exit.js";
import { withWaysOut } from "./leaving.js";
import { complain } from "./messages.js";
import { makeProgram } from "./program.js";

export const start = (): Promise<void> => withWaysOut(parseAndRun);

async function parseAndRun(): Promise<void> {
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
}
