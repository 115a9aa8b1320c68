/** Follows the assembled code, to find a base that is used for what it does not hold. */

import { BASE_NAMES } from "../../emulator/instructions/instruction.js";
import { field } from "../../emulator/word.js";
import { quote } from "../../text/printable.js";
import type { Assembly } from "../assembly.js";
import { BASE_BIT, instructionIn, LP } from "../encoding.js";
import { LINK_SECTION } from "../formats/object.js";
import type { Cell } from "../layout.js";
import { mnemonicOf, targetOf } from "./words.js";

/** How far a search goes that is made afresh for each instruction, so that time stays linear. */
const NEARBY = 32;

export function checkBases(assembly: Assembly): void {
  if (!assembly.state.header.bare) checkLinkagePointer(assembly);
  for (const cells of assembly.layout.cells) checkOddBases(assembly, cells);
}

/** Only an entry's stub sets lp, so code that is reached by a `segdef` has its caller's. */
function checkLinkagePointer({ layout, linkage, reporter }: Assembly): void {
  const seen = new Set<Cell>();
  for (const { name, section, offset, entry } of linkage.definitions.values()) {
    if (entry !== undefined) continue;
    const use = follow(layout.cells[section], offset, LP, seen).find(
      (cell) => baseOf(cell) === LP && (cell.throughLink || cell.upper === LINK_SECTION),
    );
    if (!use?.position) continue;
    const setter = section === LINK_SECTION ? "setlp" : "getlp";
    reporter.warningAt(
      `this needs the segment's own lp, but ${quote(name)} is a segdef, so lp is still its caller's; ` +
        `make it an entry, or start it with ${setter}`,
      use.position,
    );
  }
}

/** `eapbb label` and `tsbbb` keep only a segment number, so `bb|0` is not the place that they named. */
function checkOddBases({ reporter }: Assembly, cells: Cell[]): void {
  cells.forEach((cell, offset) => {
    if (cell.form !== "instruction") return;
    const [mnemonic, stem, digit] = /^(eap|tsb)([1357])$/.exec(mnemonicOf(cell)) ?? [];
    const place = mnemonic && targetOf(cells, offset);
    if (!place) return;
    const base = Number(digit);
    const use = follow(cells, stem === "tsb" ? place : offset + 1, base, new Set(), NEARBY).find(
      (each) => baseOf(each) === base && each.upper === undefined,
    );
    if (use?.position && cell.upper !== undefined)
      reporter.warningAt(notAPointer(base), use.position);
  });
}

export function notAPointer(base: number): string {
  const [even, odd] = BASE_NAMES.slice(base - 1);
  return `on the 645 ${odd} (pr${base}) is not a pointer of its own but the segment number of ${even}, so this counts from word 0 of that segment`;
}

/** The instructions that can run from `start` before `base` is loaded, as far as the words tell. */
function follow(
  cells: Cell[],
  start: number,
  base: number,
  seen: Set<Cell>,
  most = Infinity,
): Cell[] {
  const found: Cell[] = [];
  const places = [start];
  for (const offset of places) {
    const cell = cells[offset];
    if (found.length === most) break;
    if (cell?.form !== "instruction" || seen.has(cell) || !instructionIn(cell.word)) continue;
    seen.add(cell);
    found.push(cell);
    if (loads(cell, base)) continue;
    const mnemonic = mnemonicOf(cell);
    const target = /^t/.test(mnemonic) ? targetOf(cells, offset) : undefined;
    if (target !== undefined) places.push(target);
    const isCall = mnemonic === "tra" && mnemonicOf(cells[offset - 1]) === "stcd";
    if (!isCall && /^(?:tra|tss|rtcd|ret|rcu|drl|dis)$/.test(mnemonic)) continue;
    // A subroutine may be what sets the base.
    const subroutine =
      target !== undefined && /^ts[xb]/.test(mnemonic) ? cells.slice(target, target + NEARBY) : [];
    if (!subroutine.some((each) => loads(each, base))) places.push(offset + 1);
  }
  return found;
}

function baseOf({ word }: Cell): number | undefined {
  return word & BASE_BIT ? field(word, 0, 2) : undefined;
}

/** Loading an even base as a pointer loads the odd one after it too. */
function loads(cell: Cell, base: number): boolean {
  const mnemonic = mnemonicOf(cell);
  const [, stem, digit] = /^(eap|tsb|eab|lbr)(\d)$/.exec(mnemonic) ?? [];
  const isPair = (stem === "eap" || stem === "tsb") && Number(digit) === (base & ~1);
  return mnemonic === "ldb" || Number(digit) === base || isPair;
}
