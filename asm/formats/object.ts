/** What the assembler makes of one source file, and all that the linker and debugger know of it. */
export interface ObjectSegment {
  /** From the `name` statement, or else the file's name without its extension. */
  name: string;
  mode: "slave" | "master" | "execute-only";
  /** Whether a `bare` statement marks it as a program that runs with no supervisor. */
  bare: boolean;
  /** The text offset of the first word that the source assembles. */
  firstWord: number;
  /** For `getlp`: the text offset of a pair that the linker points at the linkage section. */
  linkagePointer?: number;
  /** From the `rings` statement, if there is one. */
  rings?: RingBrackets;
  /** The text section first, then the linkage section, then one for each `shared` block. */
  sections: Section[];
  /** The names that other segments can refer to, in source order. */
  definitions: Definition[];
  links: Link[];
  /** From `firstref`: links to a procedure and to any argument. They are in no section yet. */
  firstReference?: Link[];
  /** Every label, `equ`, `bool`, `set` and `temp` name. */
  symbols: SymbolEntry[];
  files: SourceFile[];
}

/** Rings `write` to `read` run a procedure as it is; rings up to `call` may enter at a gate. */
export interface RingBrackets {
  write: number;
  read: number;
  call: number;
}

export const TEXT_SECTION = 0;
export const LINK_SECTION = 1;

export interface Section {
  kind: "text" | "link" | "shared";
  /** The name of the segment that a shared section becomes; otherwise the object's name. */
  name: string;
  /** In words, reserved space included. */
  length: number;
  /** The assembled words, in address order. What no run covers is zero. */
  runs: Run[];
  /** Whether an `org` placed any of it, so that it cannot be moved. */
  absolute: boolean;
  /** Whether a linkage section holds static storage, of which each process needs its own copy. */
  hasStatic: boolean;
  /** The brackets given to a shared section, if any. */
  rings?: RingBrackets;
  /** The half words that hold an address in the text section, for moving it. */
  relocations: Relocation[];
  /** The half words that hold an offset in another section, for a bare program's one address space. */
  dataRelocations: DataRelocation[];
  /** Where each statement's words came from, in address order. */
  lines: LineEntry[];
}

export interface Run {
  offset: number;
  words: number[];
}

export interface Relocation {
  offset: number;
  half: "upper" | "lower";
}

export interface DataRelocation extends Relocation {
  section: number;
}

/** A statement that came from a macro counts as the line of the outermost call. */
export interface SourcePosition {
  /** An index into `files`. */
  file: number;
  line: number;
  column: number;
}

export interface LineEntry extends SourcePosition {
  offset: number;
  length: number;
  /** Set where the words are constants and not instructions. */
  data?: true;
}

export interface SourceFile {
  path: string;
  lines: string[];
}

export interface Definition {
  name: string;
  /** Where a link to it points: for an entry or a gate, its stub in the linkage section. */
  section: number;
  offset: number;
  /** For an entry or a gate, the label's own place in the text. */
  entry?: number;
  gate?: Gate;
}

export interface Gate {
  parameters: GateParameter[];
  /** The highest ring that may call it, if that is below the segment's call bracket. */
  limit?: number;
}

/** The most parameters, and the most words in each kind. */
export const GATE_LIMITS = { parameters: 8, read: 16, write: 16384, pointer: 16384 } as const;

export interface GateParameter {
  /** Written `rN`, `wN`, `pN` and `list`. */
  kind: "read" | "write" | "pointer" | "list";
  /** The N; 0 for a list, whose first word gives its length. */
  words: number;
  /** Written with a final `?`. Only the last parameters can be optional. */
  optional: boolean;
}

/** A pair in the linkage section that the linker turns into a pointer. */
export interface Link {
  offset: number;
  /** Another segment, a section of this object, or whichever segment a base points to. */
  target: { segment: string } | { section: number } | { base: number };
  symbol?: string;
  addend: number;
  tag: number;
  /** The first statement that refers to it. */
  position: SourcePosition;
  /** The instructions that were assembled as `lp|offset,*` for it. */
  references: { section: number; offset: number }[];
}

export interface SymbolEntry {
  name: string;
  kind: "label" | "constant" | "temp";
  value: number;
  /** The section that a label is in. */
  section?: number;
}
