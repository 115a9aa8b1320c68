/**
 * Checks the first argument of a call against what `.declare` has said of the entry. It learns the
 * arguments by watching pointers being stored: `eapbp g`, and then `stpbp p`.
 */

import type { Instruction } from "../../emulator/instructions/instruction.js";
import { Kind } from "../../emulator/processor/modifiers.js";
import { field } from "../../emulator/word.js";
import { quote } from "../../text/printable.js";
import type { Assembly } from "../assembly.js";
import { LP, SP } from "../encoding.js";
import { LINK_SECTION, TEXT_SECTION, type SourcePosition } from "../formats/object.js";
import type { Address } from "../operands/address.js";
import { numberIn } from "../operands/expression.js";
import { endOperand, expect, expected, expectName } from "../operands/syntax.js";
import type { Statement } from "../source/reader.js";
import { SharedCheck, type Need, type Pointer, type Place } from "./shared.js";

type Declaration = { kind: "procedure" | "format" | "noreturn" } | ({ kind: "shared" } & Need);

/** One store into a pair of words. */
interface Store {
  /** Absent if what was stored is not known. */
  pointer?: Pointer;
  /** How many labels were above it. Another label may let in code that stored something else. */
  labels: number;
  macro?: Statement;
}

const MOST_WORDS = 64;

export class ArgumentCheck {
  private readonly declarations = new Map<string, Declaration>();
  /** For each pair of words, the stores into it, in the order of the source. */
  private readonly stores = new Map<string, Store[]>();
  /** The pairs that are passed as pointers: what each may hold then, and what it must. */
  private readonly passed = new Map<Store[], Declaration>();
  private readonly formats: { text: Place; given: number; position: SourcePosition }[] = [];
  /** What the last instruction loaded, and the instruction that would store it. */
  private loaded?: { pointer: Pointer; storedBy: string };
  private labels = 0;

  constructor(private readonly assembly: Assembly) {}

  /** The operation `.declare segment$entry,kind`. */
  declare(): void {
    const { assembly } = this;
    const { scanner } = assembly;
    const entry =
      scanner.match(/[\w.]+\$[\w.]+/y) || expected(assembly, "an entry, as in seg$name");
    expect(assembly, ",");
    const kind = scanner.match(/procedure|format|noreturn|shared/y);
    if (kind === "procedure" || kind === "format" || kind === "noreturn")
      this.declarations.set(entry, { kind });
    else if (kind === "shared") {
      expect(assembly, ",");
      const words = numberIn(assembly, "the number of words", 1, MOST_WORDS);
      expect(assembly, ",");
      this.declarations.set(entry, { kind, words, noun: expectName(assembly) });
    } else expected(assembly, "shared, procedure, format or noreturn");
    endOperand(assembly);
  }

  /** Whether a call of another segment comes back. With nothing declared, that is not known. */
  returns(entry: Address): boolean | undefined {
    return this.declarations.size > 0 ? this.declarationOf(entry)?.kind !== "noreturn" : undefined;
  }

  noteLabel(): void {
    this.labels++;
  }

  note({ mnemonic, access, words }: Instruction, operand: Address, text: string): void {
    if (this.declarations.size === 0) return;
    const { loaded, labels, assembly } = this;
    this.loaded = undefined;
    if (mnemonic.startsWith("eap")) {
      const pointer = { ...placeOf(operand), text, position: assembly.position };
      this.loaded = { pointer, storedBy: mnemonic.replace("eap", "stp") };
    } else if (access === "write" && words === 2) {
      const pointer = loaded?.storedBy === mnemonic ? loaded.pointer : undefined;
      this.storesAt(placeOf(operand)).push({
        pointer,
        labels,
        macro: assembly.reader.frame.caller,
      });
    }
  }

  noteCall(entry: Address, list: Address): void {
    const declaration = this.declarationOf(entry);
    if (!declaration || declaration.kind === "noreturn") return;
    const header = placeOf(list);
    const argument = (n: number): Store | undefined =>
      this.storesAt({ ...header, offset: header.offset + 2 * n }).at(-1);
    const first = argument(1);
    if (!first?.pointer || first.labels !== this.labels) return;
    if (declaration.kind === "format") {
      // Only a macro that builds the whole list shows how long it is.
      const macro = this.assembly.reader.frame.caller;
      if (!macro || first.macro !== macro) return;
      let given = 0;
      while (argument(given + 2)?.macro === macro) given++;
      this.formats.push({ text: first.pointer, given, position: this.assembly.position });
    } else {
      const stores = this.storesAt(first.pointer);
      const last = stores.at(-1);
      this.passed.set(last?.labels === this.labels ? [last] : stores, declaration);
    }
  }

  check(): void {
    const shared = new SharedCheck(this.assembly);
    for (const [stores, declaration] of this.passed) {
      const pointers = stores.map(({ pointer }) => pointer);
      const [only] = pointers;
      if (declaration.kind === "shared") shared.note(pointers, declaration);
      else if (pointers.length === 1 && only?.home === TEXT_SECTION && only.tag === 0)
        this.assembly.frames.procedures.add(only.offset);
    }
    shared.check();
    for (const { text, given, position } of this.formats) {
      const control = this.countedString(text);
      if (control === undefined) continue;
      const wanted = [...control.matchAll(/\^\d*(.)/gs)].filter(([, c]) =>
        "doa".includes(c),
      ).length;
      if (wanted === given) continue;
      const cure =
        given < wanted
          ? "give one for each ^d, ^o and ^a, after a comma and with no blank before the comma"
          : "put a ^d, ^o or ^a in it for each";
      this.assembly.slip(
        `the text ${quote(control)} takes ${wanted} value${wanted === 1 ? "" : "s"}, but is given ${given}; ${cure}`,
        position,
      );
    }
  }

  private declarationOf({ link }: Address): Declaration | undefined {
    if (!link || !("segment" in link.target)) return undefined;
    return this.declarations.get(`${link.target.segment}$${link.symbol}`);
  }

  private storesAt({ home, offset, tag }: Place): Store[] {
    if (home === undefined || tag !== 0) return [];
    const key = `${home} ${offset}`;
    let stores = this.stores.get(key);
    if (!stores) this.stores.set(key, (stores = []));
    return stores;
  }

  /** The string that an `acc` made there, where it cannot change. */
  private countedString({ home, offset, tag }: Place): string | undefined {
    const cells = this.assembly.layout.cells[TEXT_SECTION];
    if (home !== TEXT_SECTION || tag !== 0 || cells[offset]?.form !== "characters")
      return undefined;
    const code = (n: number): number =>
      field(cells[offset + (n >> 2)]?.word ?? 0, 9 * (n % 4), 9 * (n % 4) + 8);
    return String.fromCharCode(...Array.from({ length: code(0) }, (_, n) => code(n + 1)));
  }
}

function placeOf({ link, base, section, offset, tag }: Address): Place {
  const place = link ? { offset: link.addend, tag: link.tag } : { offset, tag };
  // An indirect word may lead anywhere.
  if (place.tag >= Number(Kind.RI)) return place;
  if (link) return "section" in link.target ? { ...place, home: link.target.section } : place;
  if (base === SP) return { ...place, home: "frame" };
  const isOwn = base === undefined || (base === LP && section === LINK_SECTION);
  return isOwn ? { ...place, home: section } : place;
}
