import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { instructionByMnemonic } from "../../emulator/instructions/table.js";
import { open } from "../debugger/helpers.js";
import { ROOT } from "../support.js";

const primer = readFileSync(join(ROOT, "docs/primer.md"), "utf8");
const rowsUnder = (heading) =>
  primer
    .split(`## ${heading}`)[1]
    .split("\n## ")[0]
    .match(/^\|.*/gm)
    .slice(2)
    .map((row) => row.split("|").slice(1, -1));
const quoted = (cell) => cell.match(/`.*?`/g).map((text) => text.slice(1, -1));

it("lists thirty instructions of the machine", () => {
  const names = rowsUnder("The thirty").flatMap(([, cell]) => quoted(cell));
  const found = names.map((name) => instructionByMnemonic(name.replace("N", "1")));
  expect(new Set(found.filter(Boolean)).size).toBe(30);
  expect(names).toHaveLength(30);
});

it("branches as its table says, signed and unsigned", async () => {
  const signsOf = { "=": [0], "≠": [-1, 1], "<": [-1], "≥": [0, 1], "≤": [-1, 0], ">": [1] };
  const numbers = [-(2 ** 35), -1, 0, 1, 2 ** 35 - 1];
  const word = (n) => (n + 2 ** 36) % 2 ** 36;
  const rows = rowsUnder("Compare and branch");
  expect(rows).toHaveLength(6);
  for (const [relation, ...columns] of rows) {
    for (const [column, reading] of [Number, word].entries()) {
      const jumps = quoted(columns[column]).join("\n ");
      const monitor = await open(
        ` bare\n cmpa y\n ${jumps}\nno: dis\nyes: aos taken\n dis\ny: dec 0\ntaken: dec 0\n`,
        { cpus: 1 },
      );
      for (const [a, y] of numbers.flatMap((a) => numbers.map((y) => [a, y]))) {
        await monitor.run("goto 0", `deposit a ${word(a)}.`, `deposit y ${word(y)}.`, "continue");
        const holds = signsOf[relation.trim()[2]].includes(Math.sign(reading(a) - reading(y)));
        expect(monitor.word("taken"), `${jumps}: ${a}, ${y}`).toBe(+holds);
      }
    }
  }
});
