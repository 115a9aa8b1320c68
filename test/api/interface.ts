import { basename } from "node:path";
import { makeProgram } from "../../cli/program.js";
import * as library from "../../index.js";
import { builtSupervisor } from "../../host/link/prebuilt.js";
import { FILES } from "../../host/link/assets.js";
import { assemblePackageFile } from "../../host/link/sources.js";

const LETTERS = { read: "r", write: "w", pointer: "p" };
const parameter = ({ kind, words, optional }) =>
  `${kind === "list" ? kind : LETTERS[kind] + words}${optional ? "?" : ""}`;

/** Every name that a user's program or script can depend on. */
export function publicInterface() {
  const members = (value, skip) =>
    Object.getOwnPropertyNames(value).filter((name) => !skip.includes(name));
  const { Machine } = library;
  return {
    exports: [
      ...Object.keys(library).sort(),
      ...members(Machine, ["length", "name", "prototype"]).map((name) => `Machine.${name}`),
      ...members(Machine.prototype, ["constructor"]).map((name) => `machine.${name}`),
    ],
    flags: makeProgram().commands.flatMap((command) =>
      command.options.map(({ flags }) => `${command.name()} ${flags}`),
    ),
    entries: builtSupervisor().flatMap(({ name: segment, definitions, rings }) =>
      definitions.flatMap(({ name, entry, gate }) => {
        if (gate)
          return gate.limit ? [] : [`${segment}$${name}(${gate.parameters.map(parameter)})`];
        return entry !== undefined && rings.read === 63 ? [`${segment}$${name}`] : [];
      }),
    ),
  };
}

const INCLUDES = "supervisor/include/";

/** What an object takes from the supervisor's include files, and cannot learn anew when it is linked. */
export function bakedIn() {
  const includes = Object.entries(FILES).filter(([path]) => path.startsWith(INCLUDES));
  const source = includes.map(([path]) => ` include ${basename(path, ".incl.alm")}`);
  // The file of macros includes the statuses itself.
  const text = [...source.filter((line) => line !== " include status"), " nop"].join("\n");
  const { symbols } = assemblePackageFile({ path: "all.alm", text });
  const code = includes.map(([, text]) => text.replace(/".*/g, "")).join("\n");
  const supervisor = builtSupervisor();
  const link = (reference) => {
    const [segment, symbol] = reference.split("$");
    const { definitions } = supervisor.find(({ name }) => name === segment);
    const { gate } = definitions.find(({ name }) => name === symbol);
    return reference + (gate ? `(${gate.parameters.map(parameter)})${gate.limit ?? ""}` : "");
  };
  return {
    constants: symbols.flatMap(({ kind, name, value }) =>
      kind === "constant" ? `${name} = ${value}` : [],
    ),
    macros: Array.from(code.matchAll(/^\s+macro\s+(\w+)/gm), ([, name]) => name),
    links: [...new Set(code.match(/\w+\$\w+/g))].map(link),
  };
}
