import { describe, expect, it } from "vitest";
import { diagnosticAt, didYouMean, formatDiagnostic, InputError } from "../../text/diagnostic.js";
import { attempt, messages, objectOf } from "./helpers.js";

describe("errors", () => {
  it.each([
    ["lda totl\ntotal: dec 0", /^1:5 .*'totl' is not defined; did you mean 'total'/],
    ["Loop: tra loop", /^1:11 .*did you mean 'Loop'/],
    ["lad 5", /^1:1 .*did you mean 'lda'/],
    ["lda 5,icd", /^1:7 .*not a modifier; did you mean 'idc'/],
    ["loop lda 5", /a label needs a colon/],
    ['nop " first; second thought; third', /^1:14 .*a semicolon ends a comment/],
    ['macro m\n&end\nm " first; second', /^3:12 .*a semicolon ends a comment/],
    ["lda 5, dl", /^1:7 .*a blank ends the operand/],
    ["lda 5+ 1", /^1:7 .*a blank ends the operand/],
    ["equ a, 5\nlda a", /^1:7 .*a blank ends the operand/],
    ["nop do nothing", /put a quote mark/],
    ["oct 1781", /^1:7 .*8 is not an octal digit/],
    ["lda =o9,dl", /^1:7 .*9 is not an octal digit/],
    ["bool b,18", /^1:9 .*8 is not an octal digit/],
    ["stca 0,78", /^1:9 .*8 is not an octal digit/],
    ["oct 1234567012345", /more than 12 octal digits/],
    ["dec 1e39", /floating-point range/],
    ["dec 4b0", /does not fit in 36 bits/],
    ["dec ten", /not a decimal constant/],
    ["lda 1/0", /^1:6 .*division by zero/],
    ["lda (1", /expected '\)'/],
    ["a: nop\na: nop", /^2:1 .*defined twice; the first time is at t.alm:1/],
    ["dup 2; a: dupend; a2: equ a2,1", /defined twice/],
    ["bss a,n\nequ n,1", /^1:7 .*must be defined before/],
    ["its 0,0,I*\nlater: equ I,1", /^2:1 .*moved between the passes/],
    ["a: lda a+a", /two addresses cannot be added/],
    ["a: lda 2*a", /cannot be applied to an address/],
    ["a: lda -a", /subtracted only from another/],
    ["a: vfd 9/a", /18 bits or more/],
    ["a: lda a-b; shared s; b: sharedend", /different sections/],
    ['aci "café"', /^1:9 .*ASCII character set has no 'é' \(U\+00E9\)/],
    ['bci "a{"', /^1:7 .*BCD character set has no '{'/],
    ['aci "open\nnop " remark', /^1:5 .*no closing "/],
    [`aci "${"x".repeat(169)}"`, /at most 168/],
    [`${"n".repeat(32)}: nop`, /longer than 31/],
    ["lda =aab,du", /give a count/],
    ["lda =1d0,du", /literal of one word/],
    ["entry nowhere", /'nowhere' is not defined/],
    ["equ e,1; entry e", /must be a label in the text/],
    ["e: entry e; segdef e", /already exported/],
    ["e: gate e(r17)", /from 1 to 16/],
    ["e: gate e(r1?,w1)", /only the last parameters/],
    ["rings 4,3", /from 4 to 63, not 3/],
    ["e: entry e; mastermode", /must come before/],
    ["shared s\ndec 0", /^1:1 .*no sharedend/],
    ["dup 2\nnop", /^1:1 .*no dupend/],
    ["dup 0; dupend", /from 1 to/],
    ["ife a,b\nnop", /^1:1 .*no ifend/],
    ["macro m\nnop", /^1:1 .*no &end/],
    ["macro m\n &(1 nop\n&end", /^2:2 .*no matching '&\)'/],
    ["macro m\n&end\nm (a", /^3:3 .*never closed/],
    ["include absent", /^1:9 .*cannot find the include file absent.incl.alm/],
    ["error", /asks for its assembly to fail/],
    ['" only a comment', /nothing to assemble/],
  ])("%j", (source, expected) => {
    expect(messages(source)[0]).toMatch(expected);
    expect(attempt(source).object).toBeUndefined();
  });

  it("gives them all, once each, in order", () => {
    const found = messages("lda a+b\nequ c,(\nlda c\ndup 3; junk; dupend\nend");
    expect(found.map((message) => message.split(" ")[0])).toEqual(["1:5", "1:7", "2:8", "4:8"]);
  });

  it("shows the line, a caret, and the chain of macros and includes", () => {
    const files = { "f.incl.alm": "\tmacro\tget\n\tlda\t&1\n\t&end\n\tget\tnothing" };
    expect(formatDiagnostic(attempt("\n include f", { files }).diagnostics[0])).toBe(
      [
        "f.incl.alm:2:6: error: 'nothing' is not defined",
        "            lda     nothing",
        "                    ^",
        "f.incl.alm:4:2: note: in the macro 'get', called here",
        "            get     nothing",
        "            ^",
        "t.alm:2:2: note: in f.incl.alm, included here",
        "     include f",
        "     ^",
      ].join("\n"),
    );
  });

  it("reports an include file that includes itself, or cannot be read", () => {
    const files = { "f.incl.alm": "include f" };
    expect(messages("include f", { files })).toEqual([expect.stringMatching(/includes itself/)]);
    const include = () => {
      throw new InputError("f.incl.alm: permission denied");
    };
    expect(messages("include f", { include })).toEqual([
      "1:9 error: f.incl.alm: permission denied",
    ]);
  });

  it("lets no control character reach the terminal", () => {
    const text = formatDiagnostic(attempt("lda \x1b[2J\u009b\u202e").diagnostics[0]);
    expect(text).toContain("lda \\x1b[2J\\x9b\\u{202e}");
    expect(text).toMatch(/^[ -~\n]*$/);
  });

  it("places a link error at the first reference", () => {
    const object = objectOf("nop\n  lda a$b\nlda a$b");
    expect(formatDiagnostic(diagnosticAt(object, object.links[0].position, "no a"))).toBe(
      "t.alm:2:3: error: no a\n      lda a$b\n      ^",
    );
  });

  it("suggests only what is near", () => {
    expect(didYouMean("wiat", ["try", "wait"])).toBe("wait");
    expect(didYouMean("reset", ["try", "wait"])).toBeUndefined();
  });
});

describe("warnings", () => {
  it.each([
    ["rpd 4,1", /rpd is at an even address/],
    ["lda bp|16384", /does not fit beside a base/],
    ["sta 5,du", /sta faults with the modifier du/],
    ["lda 5,dl*", /faults with the modifier dl\*/],
    ["lda 5 + 1", /a blank ends the operand/],
    ["lda 5 ,dl", /a blank ends the operand/],
    ['nop " all done; return to the caller', /a semicolon ends a comment/],
    ["nop; p: its 1,2", /names the filler word/],
    ["save 32; temp t", /too small/],
    ["nop; org 0; nop", /replaces a word/],
    ["end\nnop", /after 'end'/],
    ["nop; ifend", /do not nest/],
  ])("%j", (source, expected) => {
    const { object, diagnostics } = attempt(source);
    expect(diagnostics).toMatchObject([
      { severity: "warning", message: expect.stringMatching(expected) },
    ]);
    expect(object).toBeDefined();
  });
});

describe("limits", () => {
  const twice = (n: number) => `macro m${n + 1}\nm${n} &1&1\n&end\n`;
  it.each([
    ["characters", " ".repeat(2 ** 24 + 1)],
    ["lines", "\n".repeat(1_000_001)],
    ["nested parentheses", `lda ${"(".repeat(300)}1`],
    ["macro calls and include files", "macro m\nm\n&end\nm"],
    ["statements", "dup 1000000; null; dupend"],
    [
      "characters, with macros",
      `macro m0\n&end\n${Array.from({ length: 40 }, (_, n) => twice(n)).join("")}m40 (${"x".repeat(99)})`,
    ],
    ["words in a segment", "bss ,262144; nop"],
  ])("refuses too many %s in one short message", (what, source) => {
    const { object, diagnostics } = attempt(source);
    expect(object).toBeUndefined();
    expect(diagnostics.map((d) => d.message)).toEqual([
      expect.stringContaining(`too many ${what}`),
    ]);
    expect(formatDiagnostic(diagnostics[0]).length).toBeLessThan(3000);
  });

  it("stops after 500 errors", () => {
    expect(messages("lda x\n".repeat(600)).slice(499)).toEqual([
      expect.any(String),
      "500:5 error: stopping after 500 errors",
    ]);
  });
});
