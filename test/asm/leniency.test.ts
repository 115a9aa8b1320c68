import { describe, expect, it } from "vitest";
import { attempt, messages, objectOf, symbols, wordsIn } from "./helpers.js";

function assembled(source: string) {
  const { object } = attempt(source);
  expect(object, messages(source).join("\n")).toBeDefined();
  return [object!.sections.map(({ runs }) => wordsIn(runs)), object!.definitions];
}

describe("doubtful text assembles, with a warning", () => {
  it.each([
    ["zero 0,3)", "zero 0,3"],
    ["x: segdef x:", "x: segdef x"],
    ["x: entry x,", "x: entry x"],
    ["lda sp|2,*,", "lda sp|2,*"],
    ["lda sp|2,*:", "lda sp|2,*"],
    ["rpt 3,1,tze,", "rpt 3,1,tze"],
    ["vfd 18/1,", "vfd 18/1"],
    ['aci "ab",', 'aci "ab"'],
    ["equ r,x3); lda 0,r", "lda 0,x3"],
    ["inhibit on,; nop", "inhibit on; nop"],
    ["dup 2); nop; dupend", "nop; nop"],
    ["macro m\nlda &1\n&end\nm 5)", "lda 5"],
    ["zero 0,-", "zero 0,0"],
    ["lda 5+,dl", "lda 5,dl"],
    ["lda (2*)+1", "lda 1"],
    ["dec 1,-", "dec 1,0"],
    ["vfd 1/1/", "vfd 1/1"],
    ["vfd o9/19", "vfd o9/21"],
    ["bool b,8; lda b", "lda 8"],
    ["slips off; segdef x; entry y,x; x: y: nop", "slips off; entry y,x; x: y: nop"],
    ["slips off; entry x; segdef x; x: nop", "slips off; entry x; x: nop"],
    ["x:\nx: tra x", "x: tra x"],
    ['nop " one; zero otherwise', "nop"],
  ])("%j is %j", (source, plain) => {
    expect(assembled(source)).toEqual(assembled(plain));
    expect(messages(source)).toEqual([expect.stringContaining("warning")]);
  });
});

describe("clear text assembles with none", () => {
  it.each([
    ["zero =1,=2; nop", "zero 2,3; nop; dec 1,2"],
    ["its 5,=7", "its 5,2; dec 7"],
    ["temp t; zero -t", "zero -32"],
    ["call a$b,(list); list: dec 0", "call a$b(list); list: dec 0"],
    ["call bp|0,*,(sp|40)", "call bp|0,*(sp|40)"],
    ["short_call a$b,(list); list: dec 0", "short_call a$b(list); list: dec 0"],
    ["short_call bp|0,(r); a: tra a; equ r,2", "short_call bp|0,x2; a: tra a"],
    ["nop \" first; second thought; 3 (or more); note: it's so", "nop"],
    ['nop " first; set the flag; call it twice\na: tra a', "nop; a: tra a"],
    ['tra a " done; end of loop\na: nop', "tra a; a: nop"],
    ['nop " a word; shared by all\nnop', "nop; nop"],
    ['macro lock\nstac &1\n&end\nnop " wait; lock is held', "nop"],
    ['nop " first; then this; lda 5,dl', "nop; lda 5,dl"],
  ])("%j is %j", (source, plain) => {
    objectOf(source);
    expect(assembled(source)).toEqual(assembled(plain));
  });
});

describe("an equ of a later name", () => {
  it("has its value above and below", () => {
    const source = "lda a; equ a,b+1; equ b,last-*; bool c,d+1; nop; last: equ d,8; bss ,a; z: nop";
    expect(symbols(source)).toMatchObject({ a: 2, b: 1, c: 9, z: 4 });
    expect(assembled(source)[0]).toEqual(assembled("lda 2; nop; bss ,2; nop")[0]);
  });

  it("takes what is set from its own place", () => {
    expect(assembled("lda a; set v,1; equ a,v+b; set v,5; equ b,2")).toEqual(assembled("lda 3"));
  });

  it("follows a chain of any length", () => {
    const chain = Array.from({ length: 2000 }, (_, n) => `equ n${n},n${n + 1}+1\n`).join("");
    expect(assembled(`lda n0\n${chain}equ n2000,0`)).toEqual(assembled("lda 2000"));
  });
});
