import { makeProgram } from "../../cli/program.js";
import * as library from "../../index.js";
import { builtSupervisor } from "../../host/link/prebuilt.js";

const LETTERS = { read: "r", write: "w", pointer: "p" };

/** Every name that a user's program or script can depend on. */
export function publicInterface() {
  const members = (value, skip) =>
    Object.getOwnPropertyNames(value).filter((name) => !skip.includes(name));
  const { Machine } = library;
  const parameter = ({ kind, words, optional }) =>
    `${kind === "list" ? kind : LETTERS[kind] + words}${optional ? "?" : ""}`;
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
