// A region keeps some of a processor to itself. An operation that uses those parts needs special care.
import { expect, it } from "vitest";
import { IMAGE } from "../../../emulator/fast/image.js";
import { readsTimer } from "../../../emulator/fast/resident/free.js";
import { isCompiled, loadsControls } from "../../../emulator/fast/regions/translator.js";
import { walk } from "../../../emulator/fast/wasm/program.js";
import { INSTRUCTIONS } from "../../../emulator/instructions/table.js";

const { routines, fields, operations, names } = JSON.parse(IMAGE);
const COMPILED = INSTRUCTIONS.filter((one) => isCompiled(one, 0));

/** The processor's fields that an operation uses, and "set" before each array that it changes. */
function usesOf({ mnemonic }) {
  const uses = new Set();
  const reached = new Set([operations[mnemonic]]);
  for (const routine of reached) {
    walk(routines[routine].body, ([kind, first, second]) => {
      if (kind === "call") reached.add(first);
      if (kind === "field" && fields[second].shape === names.Processor)
        uses.add(fields[second].name);
      if (kind === "set" && first[0] === "element") uses.add(`set ${fields[first[1][2]].name}`);
    });
  }
  return [...uses];
}

const those = (test) => COMPILED.filter(test).map(({ mnemonic }) => mnemonic);
const FLOATING = ["a", "q", "e", "ir", "y", "y2", "raised", "x", "repeat"];
const SAFE = [
  ...FLOATING,
  "set x",
  "mode",
  "ic",
  "code",
  "pbr",
  "tbr",
  "ca",
  "flipped",
  "baseAddress",
  "set baseAddress",
  "baseControl",
  "set baseControl",
];
const beyond = (allowed) => (one) => usesOf(one).some((use) => !allowed.includes(use));

it("knows every operation that uses more than a region keeps true", () => {
  expect(those(beyond(SAFE))).toEqual(those((one) => readsTimer(one, 6)));
  expect(those((one) => readsTimer(one, 6))).toEqual(["stt", "sreg"]);
});

it("knows every operation that changes a base's control field", () => {
  expect(those((one) => usesOf(one).includes("set baseControl"))).toEqual(those(loadsControls));
});

it("gives a floating operation that is called all that it uses", () => {
  expect(those((one) => one.family === "floating" && beyond(FLOATING)(one))).toEqual([]);
});
