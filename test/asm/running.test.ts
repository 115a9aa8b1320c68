import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ge645, ROOT, scratchFolder } from "../support.js";

const { write } = scratchFolder();

/** Runs sources, given by name, and returns the words at some labels. */
function run(sources: Record<string, string>, labels: string[]) {
  const files = Object.entries(sources).map(([name, text]) => write(`${name}.alm`, text));
  const dumps = labels.flatMap((label) => ["--dump", label]);
  const { status, stdout, stderr } = ge645(["run", ...files, "--json", ...dumps]);
  expect(status, stderr).toBe(0);
  return Object.values(JSON.parse(stdout).dump).map((word) => parseInt(String(word), 8));
}

it("runs each calling sequence under the supervisor", () => {
  const sources = {
    caller: `
        entry   main
        tempd   list(2),label(2)
main:   save
        eax0    9
        call    guarded$enter
        stx0    x0_after
        short_call helper$count
        call    helper$count
        call    helper$framed
        eapbp   landed
        stpbp   label
        stpsp   label+2
        eapbp   label
        stpbp   list+2
        call    helper$leap(list)
        drl
landed: aos     leapt
        return
        shared  seen
x0_inside: dec 0
x0_after: dec 0
counted: dec 0
leapt:  dec 0
        sharedend
`,
    guarded: `
        executeonly
        entry   other,enter
other:  drl
enter:  save
        call    helper$count
        stx0    seen$x0_inside
        return
`,
    helper: `
        segdef  count
        entry   leap
        ext_entry framed
count:  getlp
        aos     lp|calls
        lda     lp|calls
        sta     seen$counted
        short_return
framed: call    count
        return
leap:   save
        return  ?1
        use     own
calls:  dec     0
        join    /static/own
`,
  };
  const x0 = 9 * 2 ** 18;
  expect(run(sources, ["x0_inside", "x0_after", "counted", "leapt"])).toEqual([x0, x0, 4, 1]);
});

it("runs the manual's two programs", () => {
  const manual = readFileSync(join(ROOT, "docs/assembler.md"), "utf8");
  const [squares, count] = [...manual.matchAll(/```alm\n(.*?)```/gs)].map((block) => block[1]);
  expect(run({ squares }, ["total"])).toEqual([55]);
  expect(run({ count }, ["count"])).toEqual([2]);
});
