// Runs a bare image on the DPS8M simulator. It is never booted, so it opens no network listener.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { instructionByMnemonic } from "../../dist/emulator/instructions/table.js";
import { fromHalves, octal } from "../../dist/emulator/word.js";
import { timed } from "./timing.js";

const DIS = fromHalves(0, instructionByMnemonic("dis").opcode << 9);
/** The simulator's call to its host: the word that it addresses says what for, and 2 is to halt. */
const HALT = [fromHalves(2, 0o420400), 2];

/** Returns the seconds taken, start-up included, and a function that reads the two words at `sum`. */
export function runOnDps8(binary, { runs, starts }, sum) {
  const transfer = fromHalves(starts[0], instructionByMnemonic("tra").opcode << 9);
  const deposits = [{ offset: 0, words: [transfer, 0, HALT[1]] }, ...runs].flatMap(
    ({ offset, words }) =>
      words.map(
        (word, i) => `deposit ${octal(offset + i)} ${octal(word === DIS ? HALT[0] : word)}`,
      ),
  );
  const script = [
    "set cpu0 l68",
    "set cpu0 config=nodis=1",
    "set cpu0 config=enable_emcall=1",
    "set scu0 config=steady_clock=1",
    ...deposits,
    "go",
    `examine ${octal(sum)}-${octal(sum + 1)}`,
    "quit",
  ];
  const cwd = mkdtempSync(join(tmpdir(), "ge645-bench-"));
  try {
    writeFileSync(join(cwd, "run.ini"), `${script.join("\n")}\n`);
    const options = { cwd, encoding: "latin1", stdio: "pipe", timeout: 600_000 };
    const { seconds, result } = timed(() => spawnSync(resolve(binary), ["-t", "run.ini"], options));
    if (result.error) throw new Error(`cannot run DPS8 (${binary}): ${result.error.message}`);
    const readWord = (at) =>
      parseInt(new RegExp(`^0*${octal(at)}:\\s+(\\d+)`, "m").exec(result.stdout)?.[1], 8);
    return { seconds, readWord };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
