// The programs that the benchmark runs, each as a setup for an Installation.
import { readFileSync } from "node:fs";
import { octal } from "../../dist/emulator/word.js";
import { bareSoftware, supervisedSoftware } from "../../dist/host/setup.js";
import { assemblePackageFile } from "../../dist/host/link/sources.js";
import { loopSource } from "./loops.js";

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");

/** For each kernel, the checksum that DPS8M gives after one pass and after a full run's. */
export const CHECKSUMS = JSON.parse(read("kernels/checksums.json"));

export function fullPasses(kernel) {
  return Math.max(...Object.keys(CHECKSUMS[kernel]).map(Number));
}

// A kernel is a subroutine that takes its passes in A and keeps its variables in a shared block.
// Bare, it addresses them directly. As a process it reaches each through a link, as any program does.
const BARE = (passes) => `
        macro   at
        &1      0,&2
        &end
        ldi     =o4000,dl               " the overflow mask
        lda     ${passes},dl
        tsx7    kernel
        dis
`;
const PROCESS = (passes) => `
        entry   main
        macro   at
        &1      bp|0,&2
        &end
main:   save
        eapbp   sum
        ldi     =o4000,dl
        lda     ${passes},dl
        tsx7    kernel
        return
`;

const assembled = (name, text) => assemblePackageFile({ path: `${name}.alm`, text });
const supervised = (name, text) => supervisedSoftware([{ name, objects: [assembled(name, text)] }]);

export const bareKernel = (name, passes) => BARE(passes) + read(`kernels/${name}.alm`);

export function kernel(name, passes, asProcess) {
  if (asProcess) return supervised(name, PROCESS(passes) + read(`kernels/${name}.alm`));
  return bareSoftware(assembled(name, bareKernel(name, passes)));
}

export const loop = (name, thousands) =>
  bareSoftware(assembled("loop", loopSource(name, thousands)));

export function checksum(installation, readWord = (at) => installation.machine.read(at)) {
  const sum = installation.physical("sum");
  return [sum, sum + 1].map((at) => octal(readWord(at), 12)).join(" ");
}

/** The bundled bank, with each teller making this many transfers. It checks its own total. */
export function bank(transfers) {
  const body = read("../../programs/bank.incl.alm").replace(
    /transfers,\d+/,
    `transfers,${transfers}`,
  );
  return supervised(
    "bank",
    read("../../programs/bank.alm").replace(/include +bank\b/, () => body),
  );
}
