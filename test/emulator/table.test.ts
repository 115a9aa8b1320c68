import { readFileSync, writeFileSync } from "node:fs";
import { format } from "prettier";
import { expect, it } from "vitest";
import { meaningOf, meaningOfRow, rowName } from "../../emulator/instructions/meanings.js";
import { INSTRUCTIONS, instructionByMnemonic } from "../../emulator/instructions/table.js";
import { octal } from "../../emulator/word.js";

it("has 403 opcodes, and no name or number twice", () => {
  const names = INSTRUCTIONS.flatMap(({ mnemonic, aliases }) => [mnemonic, ...aliases]);
  expect(new Set(INSTRUCTIONS.map(({ opcode }) => opcode)).size).toBe(403);
  expect(new Set(names).size).toBe(names.length);
  expect(instructionByMnemonic("eapbp")).toMatchObject({ mnemonic: "eap2", opcode: 0o352 });
});

it("gives each instruction a line of its own, which names its register", () => {
  const meanings = INSTRUCTIONS.map(meaningOf);
  expect(new Set(meanings).size).toBe(403);
  expect(meanings.filter((line) => /\n|\bXn\b|base n\b|undefined|NaN/.test(line))).toEqual([]);
  const meaning = (name) => meaningOf(instructionByMnemonic(name));
  expect(meaning("ldx3")).toBe("Load X3 from the operand's upper half");
  expect(meaning("stpbp")).toBe("Store where base bp points, as an ITS pair");
  expect(meaning("ssq")).toBe("Replace the operand with Q minus it, indivisibly");
});

/** A row for each instruction, or for each set of eight that differ only in their register. */
function opcodeTable() {
  const sets = new Map();
  for (const one of INSTRUCTIONS) sets.set(rowName(one), [...(sets.get(rowName(one)) ?? []), one]);
  const rows = [...sets].map(([name, all]) => {
    const [{ family, access, words, illegalModifiers, tagIsData, time, privileged }] = all;
    const span = (first, last) => `${octal(all[first].opcode, 3)}-${octal(all[last].opcode, 3)}`;
    const split = all.length > 1 && all[7].opcode - all[0].opcode > 7;
    const range = split ? `${span(0, 3)}, ${span(4, 7)}` : all.length > 1 && span(0, 7);
    const notes = [
      family,
      privileged && "privileged",
      all.at(-1).repeatable && "repeatable",
      all.length === 1 && all[0].aliases.map((alias) => `also \`${alias}\``).join(),
    ];
    return [
      `\`${name}\``,
      meaningOfRow(all[0]),
      range || octal(all[0].opcode, 3),
      words > 0 ? `${access} ${words}` : "",
      tagIsData ? "tag is data" : illegalModifiers.join(" "),
      (time / 1000).toFixed(1),
      notes.filter(Boolean).join(", "),
    ];
  });
  const head = ["Mnemonic", "Meaning", "Opcode", "Operand", "Illegal", "µs", "Notes"];
  const sorted = rows.sort((a, b) => (a[0] < b[0] ? -1 : 1));
  return [head, head.map(() => "-"), ...sorted].map((row) => `| ${row.join(" | ")} |`).join("\n");
}

it("is what the manual lists (run with UPDATE=1 to rewrite the list)", async () => {
  const path = new URL("../../docs/machine.md", import.meta.url);
  const manual = readFileSync(path, "utf8");
  const prose = manual.slice(0, manual.indexOf("| Mnemonic"));
  const current = await format(`${prose}${opcodeTable()}\n`, { parser: "markdown" });
  if (process.env.UPDATE) writeFileSync(path, current);
  else expect(manual).toBe(current);
});
