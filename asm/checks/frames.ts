/**
 * Follows each procedure from its start, to find a missing `save` or `return`. A path is dropped
 * where the words do not tell what comes next, as at a jump through a register.
 */

import { Sequence } from "../../emulator/instructions/instruction.js";
import { Tag } from "../../emulator/processor/modifiers.js";
import { field, upper } from "../../emulator/word.js";
import { quote } from "../../text/printable.js";
import type { Assembly } from "../assembly.js";
import { BASE_BIT, FRAME_HEADER, instructionIn, SP } from "../encoding.js";
import { TEXT_SECTION } from "../formats/object.js";
import type { Cell } from "../layout.js";
import type { Address } from "../operands/address.js";
import { resolve, sectionOf } from "../value.js";
import { mnemonicOf, targetOf } from "./words.js";

/** One of the standard sequences. */
type Step = { kind: "save" | "return" | "short_return" } | { kind: "call"; target: Address };

/** How a path has come to a word. */
interface Path {
  at: number;
  from?: number;
  saved: boolean;
  /** It has been through a `tsx` or `tsb`. */
  inSubroutine: boolean;
}

/** How many times over the text may be searched for callees' ways back, so that time stays linear. */
const SEARCHES = 8;

const ENDS = new Set(["rtcd", "ret", "rcu", "tss", "dis", "drl", "mme", "mme2", "mme3", "mme4"]);
const LOADS_SP = new Set(["eap6", "eab6", "tsb6", "lbr6", "adb6", "ldb"]);

export class FrameCheck {
  /** Where the text is entered by a call. */
  readonly procedures = new Set<number>();
  private readonly steps = new Map<number, Step & { end: number; name: string }>();
  private readonly labels = new Map<number, string>();
  /** Where each `tsx` or `tsb` goes, and its mnemonic. */
  private readonly subroutines = new Map<number, string>();
  private readonly comingBack = new Map<string, boolean>();
  private readonly seen = new Set<number>();
  private searchLeft = 0;

  constructor(private readonly assembly: Assembly) {}

  private get cells(): Cell[] {
    return this.assembly.layout.cells[TEXT_SECTION];
  }

  /** Records a sequence that runs from `start` to the current location. */
  note(step: Step, start = this.assembly.counter.address): void {
    const { counter, finalPass, reader } = this.assembly;
    if (!finalPass || counter.section !== TEXT_SECTION) return;
    let { statement } = reader;
    while (statement?.caller) statement = statement.caller;
    this.steps.set(start, { ...step, end: counter.address, name: statement?.name ?? step.kind });
    const callee = step.kind === "call" ? ownLabel(step.target) : undefined;
    if (callee !== undefined) this.procedures.add(callee);
  }

  check(): void {
    const { state, linkage, symbols } = this.assembly;
    if (state.header.bare || !state.hasSequences || linkage.definitions.size === 0) return;
    this.searchLeft = SEARCHES * this.cells.length;
    for (const [name, { kind, value }] of symbols.names) {
      if (kind === "label" && sectionOf(value) === TEXT_SECTION && !this.labels.has(resolve(value)))
        this.labels.set(resolve(value), name);
    }
    this.cells.forEach((cell, at) => {
      const target = isSubroutineCall(cell) ? targetOf(this.cells, at) : undefined;
      if (target !== undefined) this.subroutines.set(target, mnemonicOf(cell));
    });
    for (const { entry } of linkage.definitions.values())
      if (entry !== undefined) this.procedures.add(entry);
    for (const start of this.procedures) this.follow(start);
    for (const [start, { kind }] of this.steps) if (kind === "save") this.follow(start);
  }

  private follow(start: number): void {
    const paths: Path[] = [{ at: start, saved: false, inSubroutine: false }];
    let unsaved: number | undefined;
    for (const path of paths) {
      const { at, from, saved, inSubroutine } = path;
      const overrun = this.overrun(path);
      if (overrun !== undefined && from !== undefined) {
        this.assembly.slip(overrun, this.cells[this.lastWritten(from)].position);
        continue;
      }
      const key = 4 * at + 2 * Number(saved) + Number(inSubroutine);
      if (this.seen.has(key)) continue;
      this.seen.add(key);
      const kind = this.steps.get(at)?.kind;
      // Code that handles a frame's header itself was given its frame in some other way.
      if (!saved && !kind && usesFrameHeader(this.cells[at])) continue;
      if (!saved && (kind === "call" || kind === "return")) unsaved ??= at;
      if (saved && kind === "short_return") {
        const message =
          "short_return is for a procedure that did no save, but one is done on the way here; write 'return'";
        this.assembly.slip(message, this.cells[at].position);
      }
      const entered = isSubroutineCall(this.cells[at]) ? targetOf(this.cells, at) : undefined;
      if (entered !== undefined) paths.push({ at: entered, from: at, saved, inSubroutine: true });
      for (const next of this.successors(at, true))
        paths.push({ at: next, from: at, saved: saved || kind === "save", inSubroutine });
    }
    if (unsaved === undefined) return;
    const { kind, name } = this.steps.get(unsaved)!;
    const leaf =
      kind === "return" ? ", or leave by 'short_return' if it uses no temp, call or macro" : "";
    this.assembly.slip(
      `${this.nameOf(start)} reaches the ${quote(name)} at line ${this.cells[unsaved].position?.line} without a save, so it would use its caller's stack frame; start it with 'save'${leaf}`,
      this.cells[start].position,
    );
  }

  /** What is wrong, if the path has run out of its own procedure. */
  private overrun({ at, from, saved, inSubroutine }: Path): string | undefined {
    if (from === undefined) return undefined;
    const cell: Cell | undefined = this.cells[at];
    const end = this.assembly.layout.prologues.origin;
    const falls = at === (this.steps.get(from)?.end ?? from + 1);
    const exit = inSubroutine
      ? "a jump back, such as 'tra 0,x7'"
      : saved
        ? "'return'"
        : "'return', or with 'short_return' if it needs no save";
    const label = this.labels.get(at);
    // A macro's own labels start with a dot, and its user sees no jump.
    const isInMacro = label?.startsWith(".");
    const missing = (where: string): string =>
      falls || isInMacro
        ? `after this the program runs ${where}; end it with ${exit}`
        : `this jump leads ${where}; go to a label that ends with ${exit}`;
    if (falls && from < end && at >= end) return missing("off the end of the code");
    if (!cell?.position || cell.form !== "instruction") {
      // Data with no label may be an instruction in octal, and a jump to data a way to fault.
      if (cell?.position && (label === undefined || (!falls && cell.form === "data")))
        return undefined;
      const isNamed = falls && label !== undefined && !isInMacro;
      return missing(isNamed ? `into the data at ${quote(label)}` : "off the end of the code");
    }
    if (saved && this.steps.get(at)?.kind === "save") {
      return falls
        ? missing(`into the save of ${this.nameOf(at)}`)
        : `this jumps to the save of ${this.nameOf(at)} with a frame already made; use 'call', or jump past the save`;
    }
    if (!falls || inSubroutine || !saved) return undefined;
    if (this.procedures.has(at)) return missing(`into the procedure ${this.nameOf(at)}`);
    const enteredBy = this.subroutines.get(at);
    // The last instruction may have loaded the register that the subroutine goes back through.
    if (
      enteredBy &&
      /^(?:ea[xp]|ldx|lxl)(\d)$/.exec(mnemonicOf(this.cells[from]))?.[1] !== enteredBy.slice(-1) &&
      this.comesBack(at, enteredBy)
    )
      return missing(`into the subroutine ${this.nameOf(at)}`);
    return undefined;
  }

  /** Where control goes next, stepping over calls. With `wary`, only over those that are seen to come back. */
  private successors(at: number, wary: boolean): number[] {
    const { cells } = this;
    const step = this.steps.get(at);
    if (step?.kind === "call") {
      const callee = ownLabel(step.target);
      const returns =
        callee === undefined
          ? this.returnsFrom(step.target, step.end)
          : !wary || this.comesBack(callee, "call");
      return returns ? [step.end] : [];
    }
    if (step) return step.kind === "save" ? [step.end] : [];
    const mnemonic = mnemonicOf(cells[at]);
    if (mnemonic === "" || ENDS.has(mnemonic) || LOADS_SP.has(mnemonic)) return [];
    // What is executed may be a jump.
    if (/^xe[cd]$/.test(mnemonic) && (!mnemonicOf(cells[at + 1]) || this.labels.has(at + 1)))
      return [];
    if (instructionIn(cells[at].word)?.sequence !== Sequence.Transfer) return [at + 1];
    const target = targetOf(cells, at);
    if (isSubroutineCall(cells[at]))
      return target !== undefined && (!wary || this.comesBack(target, mnemonic)) ? [at + 1] : [];
    const taken = target === undefined ? [] : [target];
    return mnemonic === "tra" || isAlwaysTaken(cells, at) ? taken : [...taken, at + 1];
  }

  private returnsFrom(entry: Address, end: number): boolean {
    const codeFollows = mnemonicOf(this.cells[end]) !== "" && !this.labels.has(end);
    return this.assembly.arguments.returns(entry) ?? codeFollows;
  }

  /** Whether code that is entered by a `call`, `tsx` or `tsb` can come back to the next word, in the same frame. */
  private comesBack(start: number, enteredBy: string): boolean {
    const key = `${start} ${enteredBy}`;
    let answer = this.comingBack.get(key);
    if (answer === undefined) this.comingBack.set(key, (answer = this.search(start, enteredBy)));
    return answer;
  }

  private search(start: number, enteredBy: string): boolean {
    const places = new Set([start]);
    const stepsOn = ["adx", "adlx", "eax"].map((stem) => stem + enteredBy.slice(-1));
    let found = false;
    for (const at of places) {
      if (this.searchLeft-- <= 0) return false;
      const cell = this.cells[at];
      const kind = this.steps.get(at)?.kind;
      if (enteredBy === "call") {
        if (kind === "return" || kind === "short_return") return true;
      } else {
        // A subroutine may make a frame for its caller, or step over arguments that follow the `tsx`.
        if (
          kind === "save" ||
          (!kind && LOADS_SP.has(mnemonicOf(cell))) ||
          stepsOn.includes(mnemonicOf(cell))
        )
          return false;
        found ||= jumpsBack(cell, enteredBy);
      }
      for (const next of this.successors(at, false)) places.add(next);
    }
    return found;
  }

  /** The word before the `nop`s with which `even` and its kin fill a gap. */
  private lastWritten(at: number): number {
    while (
      mnemonicOf(this.cells[at]) === "nop" &&
      mnemonicOf(this.cells[at - 1]) &&
      !this.labels.has(at)
    )
      at--;
    return at;
  }

  private nameOf(at: number): string {
    const label = this.labels.get(at);
    return label === undefined ? `line ${this.cells[at].position?.line}` : quote(label);
  }
}

function ownLabel({ base, tag, section, offset }: Address): number | undefined {
  return base === undefined && tag === 0 && section === TEXT_SECTION ? offset : undefined;
}

function usesFrameHeader(cell?: Cell): boolean {
  if (!cell || !(cell.word & BASE_BIT)) return false;
  return field(cell.word, 0, 2) === SP && field(cell.word, 3, 17) < FRAME_HEADER;
}

function isSubroutineCall(cell?: Cell): boolean {
  return /^ts[xb]/.test(mnemonicOf(cell));
}

/** `tra 0,x7` goes back from `tsx7`, and `tra bp|0` from `tsbbp`; so do the conditional transfers. */
function jumpsBack(cell: Cell | undefined, enteredBy: string): boolean {
  if (!cell || !mnemonicOf(cell).startsWith("t")) return false;
  const register = Number(enteredBy.slice(-1));
  const operand = [upper(cell.word), cell.word & (BASE_BIT | 0o77)];
  const wanted = enteredBy.startsWith("tsx") ? [0, Tag.x0 + register] : [register << 15, BASE_BIT];
  return operand[0] === wanted[0] && operand[1] === wanted[1];
}

/** `tnz` is always taken after `tze`, even with another test or two between. */
function isAlwaysTaken(cells: Cell[], at: number): boolean {
  const last = instructionIn(cells[at].word);
  for (let back = 1; back <= 3 && mnemonicOf(cells[at - back]); back++) {
    const earlier = instructionIn(cells[at - back].word);
    if (!earlier?.tested) break;
    if (earlier.tested === last?.tested && earlier.wanted !== last.wanted) return true;
  }
  return false;
}
