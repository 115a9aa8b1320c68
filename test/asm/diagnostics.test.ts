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
    ["nop 0 first; second thought; third", /^1:14 .*a semicolon ends a comment/],
    ['macro m\n&end\nm " first; lda typo', /^3:16 .*a semicolon ends a comment/],
    ["lda 5, dl", /^1:7 .*a blank ends the operand/],
    ["lda 5+ 1", /^1:7 .*a blank ends the operand/],
    ["equ a, 5\nlda a", /^1:7 .*a blank ends the operand/],
    ["nop do nothing", /put a quote mark/],
    ["oct 1781", /^1:7 .*8 is not an octal digit/],
    ["lda =o9,dl", /^1:7 .*9 is not an octal digit/],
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
    ["equ a,b; bss ,a; equ b,1", /^1:15 .*depends on a name that is defined further on/],
    ["equ a,b; equ b,a", /^1:7 .*goes in a circle/],
    ["equ a,v; set v,1; set v,2", /^1:7 .*must be defined before/],
    ["call a$b,(nowhere)", /^1:11 .*'nowhere' is not defined/],
    ["lda 5,dl,x1", /expected the end of the operand/],
    ["tpnz 5", /write 'tze 2,ic' then 'tpl Y'/],
    ["tmoz 5", /write 'tmi Y' then 'tze Y'/],
    ["ttn 5", /write 'ttf 2,ic' then 'tra Y'/],
    ["ldac 5", /write 'lda Y' then 'stz Y', though another processor/],
    ["epbp2 5", /write 'eapbp Y' then 'eabbp 0'/],
    ["spbpap 5", /write 'stpab Y'/],
    ["epp 3,5", /write 'eapbp Y' if bp is free/],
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
    ["e: entry e; gate e", /already exported/],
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
    ...[
      "lda 300000,dl",
      "lda -131073,du",
      "tra *+262144",
      "lda a$b+300000",
      "lda =300000,dl",
      "lda =1b17,du",
      "fld =0.1,du",
      "zero 0,262144",
      "its 262144,0",
      "itb bp,262144",
      "vfd 3/8",
      "vfd o6/100",
      "vfd a18/abc",
      "lda =v9/512",
    ].map((source) => [source, /do(es)? not fit in \d+ bits/] as const),
    ...[
      "lda pr3|0",
      "lda 1|0",
      "equ p,pr5; lda p|0",
      "itb pr7,0",
      "eapbb two; lda bb|0; two: dec 2",
      "tsbbb sub; dis; sub: tra bb|0",
    ].map((source) => [source, /is not a pointer of its own/] as const),
    ["tze 2,ic; short_return; nop", /middle of 'short_return'/],
    ["call a$b; tnz *-1", /middle of 'call'/],
    ["tra a+1; a: save", /middle of 'save'/],
    ["macro m\nnop; nop\n&end\nm; tnz -1,ic", /middle of 'm'/],
    ["macro m\ntze *+2; return\n&end\nm", /middle of 'return'/],
    ["segdef a; a: lda s$x", /'a' is a segdef, so lp is still its caller's/],
    ["segdef a; a: tze b; short_return; b: call s$x", /is a segdef/],
    ["segdef a; a: aos lp|n; use own; n: dec 0; join /link/own", /is a segdef/],
  ])("%j", (source, expected) => {
    const { object, diagnostics } = attempt(source);
    expect(diagnostics).toMatchObject([
      { severity: "warning", message: expect.stringMatching(expected) },
    ]);
    expect(object).toBeDefined();
  });

  it.each([
    "lda 262143,dl; lda -131072,dl; lda =-1,dl; fld =1.5,du; lda =2aok,du",
    "bool m,^400000; ana m,dl; zero -1-131072; vfd 3/-4,3/7,o3/^5,a36/s,0/-1",
    "lda sb|0; equ seg,5; lda seg|1; eab3 9; lda 3|0",
    "eapbb two; lda bb|two; two: dec 2",
    "tze 4,ic; short_return; tra -4,ic",
    "macro m\ntze *+2; drl; nop\n&end\nm; m",
    "macro m\nnop; &1: nop\n&end\ntra in; m in",
    "segdef a; a: getlp; lda s$x",
    "segdef a; a: tsx1 b; lda s$x; b: getlp; tra 0,x1",
    "segdef a,d; entry e; a: short_return; d: dec 0; e: lda s$x; short_return",
    "bare; segdef a; a: lda n; shared s; n: dec 0; sharedend",
  ])("gives none for %j", (source) => {
    expect(messages(source)).toEqual([]);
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
