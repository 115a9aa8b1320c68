import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { Command, Option } from "commander";
import { InputError } from "../../text/diagnostic.js";
import { bundledFiles, bundledPrograms, requireBundled } from "../../host/link/bundled.js";
import { lockerSource } from "../../host/link/locker.js";
import { LOCKER_VERSIONS, type LockerVersion } from "../../host/link/package.js";
import { checkOutput, expandHome, writeOutput } from "../files.js";
import { tell } from "../messages.js";
import { withExamples } from "../options.js";

export function programsCommand(): Command {
  const command = new Command("programs")
    .summary("list, print or copy the bundled programs")
    .description("List the bundled programs, or print one's source, or copy it to start from.")
    .argument("[name]", "the program to print, or locker for the Locker")
    .option("--copy [folder]", "copy its files, by default into this folder")
    .addOption(new Option("--locker <version>", "which Locker").choices(LOCKER_VERSIONS))
    .action(programs);
  return withExamples(
    command,
    "programs",
    "programs philosophers",
    "programs bank --copy",
    "programs locker --copy --locker published",
  );
}

function programs(
  name: string | undefined,
  { copy, locker }: { copy?: string | true; locker?: LockerVersion },
): void {
  if (locker && name !== "locker")
    throw new InputError("--locker goes with `ge645 programs locker`");
  if (name === undefined) {
    if (copy) throw new InputError("name the program first, as in `ge645 programs bank --copy`");
    return list();
  }
  const files = name === "locker" ? [lockerSource(locker)] : bundledFiles(requireBundled(name));
  if (!copy) {
    const heading = (path: string): string => (files.length > 1 ? `" ${basename(path)}\n\n` : "");
    process.stdout.write(files.map(({ path, text }) => heading(path) + text).join("\n"));
    return;
  }
  const folder = copy === true ? "." : expandHome(copy);
  const targets = files.map(({ path }) => join(folder, basename(path)));
  for (const target of targets) {
    if (existsSync(target)) throw new InputError(`${target} is already there; nothing was copied`);
    checkOutput(target, "source");
  }
  files.forEach(({ text }, n) => writeOutput(targets[n], text));
  tell(`Copied ${targets.join(", ")}`);
}

function list(): void {
  const all = bundledPrograms();
  const width = Math.max(...all.map(({ name }) => name.length)) + 2;
  for (const { name, summary, bare } of all) {
    process.stdout.write(`${name.padEnd(width)}${summary}${bare ? " (bare)" : ""}\n`);
  }
}
