// Assembles each row of a table of statements and their words, and reports the rows that differ.
// A row is a statement, a tab, and 12-digit octal words separated by blanks. Build first.
import { readFileSync } from "node:fs";
import { assemble } from "../dist/asm/assemble.js";
import { octal } from "../dist/emulator/word.js";

const [path] = process.argv.slice(2);
if (!path) {
  console.error("usage: node scripts/check-encodings.js TABLE.tsv");
  process.exit(2);
}

const rows = readFileSync(path, "utf8").split(/\r?\n/).filter(Boolean);
let right = 0;
for (const row of rows) {
  const tab = row.lastIndexOf("\t");
  const [statement, expected] = [row.slice(0, tab), row.slice(tab + 1)];
  const { object, diagnostics } = assemble({ path, text: statement });
  const actual = object
    ? object.sections[0].runs.flatMap((run) => run.words.map((word) => octal(word, 12))).join(" ")
    : diagnostics[0].message;
  if (actual === expected) right++;
  else console.log(`${statement}\n  expected ${expected}\n  got      ${actual}`);
}
console.log(`${right} of ${rows.length} rows assemble to their words`);
process.exitCode = right === rows.length && right > 0 ? 0 : 1;
