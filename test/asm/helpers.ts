import { expect } from "vitest";
import { assemble, type AssembleOptions } from "../../asm/assemble.js";
import { formatDiagnostic } from "../../text/diagnostic.js";
import { disassemble } from "../../asm/disassembler/disassemble.js";
import type { Run } from "../../asm/formats/object.js";
import { octal } from "../../emulator/word.js";

type Options = AssembleOptions & { files?: Record<string, string> };

export function attempt(text: string, { files = {}, ...options }: Options = {}) {
  const include = (path: string) => (path in files ? { path, text: files[path] } : undefined);
  return assemble({ path: "t.alm", text }, { include, ...options });
}

/** The object of a source that must assemble without so much as a warning. */
export function objectOf(text: string, options?: Options) {
  const { object, diagnostics } = attempt(text, options);
  expect(diagnostics.map(formatDiagnostic)).toEqual([]);
  return object!;
}

export function wordsIn(runs: Run[]) {
  return runs.flatMap((run) => run.words);
}

/** The text's words in octal, separated by blanks. */
export function words(text: string, options?: Options) {
  return wordsIn(objectOf(text, options).sections[0].runs)
    .map((word) => octal(word, 12))
    .join(" ");
}

export function numbers(text: string, options?: Options) {
  return wordsIn(objectOf(text, options).sections[0].runs);
}

export function instructions(text: string, section = 0) {
  return wordsIn(objectOf(text).sections[section].runs).map((word) => disassemble(word));
}

export function symbols(text: string, options?: Options) {
  return Object.fromEntries(objectOf(text, options).symbols.map((s) => [s.name, s.value]));
}

/** Each diagnostic as `line:column severity: message`. */
export function messages(text: string, options?: Options) {
  return attempt(text, options).diagnostics.map(
    (d) => `${d.line}:${d.column} ${d.severity}: ${d.message}`,
  );
}

/** Uses most of the language, for the tests that need a whole program. */
export const SAMPLE = `" Adds to a shared total.
        name    sample
        rings   4,5,40
        gate    add(r1,w2,list?),33
        entry   reset
        segdef  table
        equ     slot,3
        bool    mask,777*^70
        temp    was,pair(2)
        segref  clock,now
        link    far,<other>|[thing]+2,*
        macro   each            " each operation,(operands)
&(2     &1      &i
&)&=&K,2&[&U:     tnz     &U&;&]
        &end
add:    save
        lda     ap|2,*; sta was
        each    ada,(=1,=1.5,(=o17,dl),now)
        asa     totals+1,slot
        call    other$tell(list)
        return
reset:  inhibit on
        stz     totals
        inhibit off
        eaa     lp|count
        odd
        rpd     4,1,tnz
        ife     a,a
        ldaq    =its(5,table,*),*
        ifend
        short_return
        use     constants
        even
list:   dec     0,0,-2.5d0,3b17
table:  vfd     18/reset,o9/mask,a9/z
        dup     2
        acc     "done"
        dupend
        bss     room,5
        zero    totals,add
        use     own
count:  oct     7
        join    /link/own
        shared  ledger,32
        bss     totals,8
        arg     totals,x2
        sharedend
        end
`;
