import { describe, expect, it } from "vitest";
import { linkText } from "../../asm/disassembler/disassemble.js";
import { instructions, objectOf, SAMPLE, words } from "./helpers.js";

function links(source: string) {
  const object = objectOf(source);
  return object.links.map((link) => `${link.offset} ${linkText(object, link)}`);
}

describe("links", () => {
  it("shares equal ones however they are written, and puts the modifier in the link", () => {
    const source = "lda a$b; lda <a>|[b]; lda b; lda b+1,x2; segref a,b";
    expect(instructions(source)).toEqual([
      "lda lp|8,n*",
      "lda lp|8,n*",
      "lda lp|8,n*",
      "lda lp|10,n*",
    ]);
    expect(links(source)).toEqual(["8 <a>|[b]", "10 <a>|[b]+1,x2"]);
  });

  it("has every external form", () => {
    const source =
      "x: lda <s>|5; lda bp|[n]-1; lda m; lda <*text>|[x]+2; lda <*link>|8; basref lp,m";
    expect(links(source)).toEqual([
      "8 <s>|5",
      "10 bp|[n]-1",
      "12 lp|[m]",
      "14 <*text>|2",
      "16 <*link>|8",
    ]);
  });

  it("names a link, which comes after static storage", () => {
    const source = "lda lp|n,*; link n,a$b; link n,<a>|[b]; lda a$b; use s; dec 1; join /static/s";
    expect(instructions(source)).toEqual(["lda lp|10,n*", "lda lp|10,n*"]);
    expect(objectOf(source).sections[1]).toMatchObject({ hasStatic: true, length: 12 });
  });

  it("reaches a shared block's labels through links, even from above it", () => {
    const object = objectOf(
      "lda total; zero last-total,last; shared bank,32; dec 0; total: dec 1; sharedend; shared bank; last: arg total; sharedend",
    );
    expect(object.links).toMatchObject([{ target: { section: 2 }, addend: 1 }]);
    expect(object.sections[0].runs[0].words[1]).toBe(2 ** 18 + 2);
    expect(object.sections[2]).toMatchObject({
      name: "bank",
      rings: { write: 32, read: 32 },
      runs: [{ words: [0, 1, 2 ** 18] }],
    });
    expect(object.definitions).toEqual([
      { name: "total", section: 2, offset: 1 },
      { name: "last", section: 2, offset: 2 },
    ]);
  });
});

describe("entries", () => {
  it("gives each a stub that sets lp and goes through a link", () => {
    const source = "slips off; entry e; nop; e: nop";
    expect(instructions(source, 1).slice(0, 2)).toEqual(["eaplp -8,ic", "tra 1,ic*"]);
    expect(links(source)).toEqual(["10 <*text>|1"]);
    expect(objectOf(source).definitions).toEqual([{ name: "e", section: 1, offset: 8, entry: 1 }]);
  });

  it("records rings and gates", () => {
    const { rings, definitions } = objectOf(SAMPLE);
    expect(rings).toEqual({ write: 4, read: 5, call: 40 });
    expect(objectOf("rings 1").rings).toEqual({ write: 1, read: 1, call: 1 });
    expect(definitions[0].gate).toEqual({
      limit: 33,
      parameters: [
        { kind: "read", words: 1, optional: false },
        { kind: "write", words: 2, optional: false },
        { kind: "list", words: 0, optional: true },
      ],
    });
  });

  it("enters a protected procedure by number, through a guard at word 0", () => {
    const source = "slips off; mastermode; entry a,b; a: nop; b: nop";
    expect(instructions(source).slice(0, 6)).toEqual([
      "cmpx0 2,du",
      "trc 3",
      "tra 4,x0",
      "drl 0",
      "tra 6",
      "tra 7",
    ]);
    expect(instructions(source, 1).slice(5, 8)).toEqual(["eaplp -14,ic", "eax0 1", "tra 2,ic*"]);
    expect(links(source)).toEqual(["12 <*text>|0", "18 <*text>|0"]);
    expect(instructions("executeonly; segdef a; a: nop")).toEqual(["nop 0"]);
  });
});

describe("sequences", () => {
  it.each([
    ["call a$b(sp|40)", "stb sp|0; sreg sp|8; eapap sp|40; stcd sp|20; tra a$b"],
    ["call 7", "stb sp|0; sreg sp|8; eapap =0L; stcd sp|20; tra 7"],
    ["short_call bp|0,*", "stb sp|0; sreg sp|8; stcd sp|20; tra bp|0,*"],
    [
      "save; temp t",
      "eapbp sp|18,*; stpsp bp|16; eapbp bp|40; stpbp bp|-22; eabsp bp|-40; stpap sp|26",
    ],
    ["push 57", "save 64"],
    ["return", "ldb sp|16,*; lreg sp|8; rtcd sp|20"],
    ["short_return", "ldb sp|0; lreg sp|8; rtcd sp|20"],
    [
      "return ?2",
      "eapbp sp|26,*; eapbp bp|4,*; ldaq bp|0; eapbp bp|2,*; staq bp|20; ldb bp|0; lreg sp|8; rtcd sp|20",
    ],
    ["slips off; ext_entry e,48; e: nop", "e: nop; save 48; tra e"],
  ])("%s", (source, equivalent) => {
    expect(words(source)).toBe(words(equivalent));
  });

  it("gives getlp a pair of its own for the linker to fill", () => {
    const source = "getlp; ldaq =0L";
    expect(instructions(source).slice(0, 2)).toEqual(["eaplp 2,n*", "ldaq 4"]);
    expect(objectOf(source).linkagePointer).toBe(2);
  });

  it("returns to a protected procedure by way of its vector, and checks word 22", () => {
    const source = "mastermode; short_call bp|3";
    expect(instructions(source).slice(4, 14)).toEqual([
      ...["tra 10", "stb sp|0", "sreg sp|8", "eapbp bp|3", "stc2 sp|22", "tra lp|8"],
      ...["eax0 10", "cmpx0 sp|22", "tnz 3", "stz sp|22"],
    ]);
    expect(instructions(source, 1).slice(0, 4)).toEqual([
      "stcd sp|20",
      "tra bp|0",
      "eax0 0",
      "tra 1,ic*",
    ]);
  });
});
