/** The requests that need no machine: the bundled programs, the assembler, and files and links. */

import type { Source } from "../../asm/assemble.js";
import { meaningOf } from "../../emulator/instructions/meanings.js";
import { INSTRUCTIONS } from "../../emulator/instructions/table.js";
import { Installation } from "../../host/installation.js";
import { bundledFiles, bundledPrograms } from "../../host/link/bundled.js";
import { lockerSource } from "../../host/link/locker.js";
import { packageFile } from "../../host/link/package.js";
import { contractWarnings } from "../../host/locker-contract.js";
import { isSavedMachine } from "../../host/saved-machine.js";
import { decodeText } from "../../text/decode.js";
import { InputError, isBadInput, type Diagnostic } from "../../text/diagnostic.js";
import { parseLink } from "../link.js";
import type { Project } from "../project.js";
import { lockerOf, setupOf } from "./software.js";

export interface Catalogue {
  programs: { name: string; files: Source[] }[];
  /** By mnemonic. */
  meanings: Record<string, string>;
  /** To be read beside any program. */
  locker: Source;
}

export const library = {
  catalogue: (): Catalogue => ({
    programs: bundledPrograms().map((one) => ({ name: one.name, files: bundledFiles(one) })),
    meanings: Object.fromEntries(INSTRUCTIONS.map((one) => [one.mnemonic, meaningOf(one)])),
    locker: packageFile("supervisor/admin/locker.alm")!,
  }),

  lockerSource,

  /** What the assembler and the linker have to say, and the trial of a Locker. */
  check(project: Project): readonly Diagnostic[] {
    const warnings: Diagnostic[] = [];
    try {
      new Installation(
        setupOf({ ...project, options: { ...project.options, console: false } }, warnings),
      );
      const locker = lockerOf(project);
      if (typeof locker === "object") warnings.push(...contractWarnings(locker));
    } catch (error) {
      if (!isBadInput(error)) throw error;
      if (error instanceof InputError) warnings.push(...error.diagnostics);
    }
    return warnings;
  },

  /** None for a saved machine. */
  decode: (path: string, bytes: Uint8Array): string | undefined =>
    isSavedMachine(bytes) ? undefined : decodeText(bytes, path, ["object", "image"]),

  parseLink,
};
