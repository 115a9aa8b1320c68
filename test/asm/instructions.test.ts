import { describe, expect, it } from "vitest";
import { INSTRUCTIONS } from "../../emulator/instructions/table.js";
import { attempt, messages, numbers, objectOf, words, wordsIn } from "./helpers.js";

const REGISTERS = "n au qu du ic al ql dl x0 x1 x2 x3 x4 x5 x6 x7".split(" ");
const TALLIES = "f1 itb 42 its sd scr f2 f3 ci i sc ad di dic id idc".split(" ");
const MODIFIERS = [
  ...REGISTERS,
  ...REGISTERS.map((r) => `${r}*`),
  ...TALLIES,
  ...REGISTERS.map((r) => `*${r}`),
];

describe("instruction words", () => {
  it("assembles every opcode with every modifier", () => {
    const plain = INSTRUCTIONS.filter(({ mnemonic }) => !/^rp[tdl]$/.test(mnemonic));
    const source = plain.flatMap(({ mnemonic }) => MODIFIERS.map((m) => `${mnemonic} 5,${m}`));
    const expected = plain.flatMap(({ opcode }) =>
      MODIFIERS.map((_, tag) => 5 * 2 ** 18 + opcode * 512 + tag),
    );
    expect(wordsIn(attempt(source.join("\n")).object!.sections[0].runs)).toEqual(expected);
  });

  it.each([
    ["lda bp|3,x1", "200003235111"],
    ["tra -2,ic", "777776710004"],
    ["lda sb|-1", "777777235100"],
    ["lda 6|1,*", "600001235120"],
    ["lda ap|,*1", "000000235171"],
    ["equ p,2; equ r.i,7; lda p|1,r.i*", "200001235137"],
    ["equ index,x3; equ p,lp; lda p|0,index", "400000235113"],
    ["lda 0,later; equ later,2", "000000235012"],
    ["stca 9,70", "000011751070"],
    ["arg 3,fi; arg 3,itp", "000003000046 000003000041"],
    ["eax 2,5,ic; eap bp,sp|4", "000005622004 600004352100"],
    ["nop", "000000011000"],
    ["eax1 **", "000000621000"],
    ["nop; tra *+2; tra done-*,ic; done:", "000000011000 000003710000 000001710004"],
    ["inhibit on; nop; oct 0; inhibit; nop", "000000011200 000000000000 000000011000"],
    ["rpt 3", "006200520201"],
    ["rpl 256,tze,tov", "000301500201"],
    ["odd; rpdb 1,2,tnc", "000000011003 002602560202"],
    ["rptx ,63,tmi,tpl,trc", "000034520277"],
    ["LDA BP|3,X1; Lda =O17,DL; EAPBP PR6|0,AU*", "200003235111 000017235007 600000352121"],
  ])("%s", (source, expected) => {
    expect(words(source)).toBe(expected);
  });

  it("takes the 6180's names where they mean the same", () => {
    const later = "eppbp pr6|2; epp4 0; spribp 0; eawp2 0; easplp 0; tspbp 0; adwp6 1,du; epp 2,7";
    const own = "eapbp sp|2; eaplp 0; stpbp 0; eabbp 0; eablb 0; tsbbp 0; adbsp 1,du; eapbp 7";
    expect(words(later)).toBe(words(own));
    expect(messages("epbpbb 0")).toEqual([
      expect.stringMatching(/warning.*eapbb.*segment number of bp/),
    ]);
  });

  it.each([
    "epp1",
    "eppab",
    "spri3",
    "tpnz",
    "tmoz",
    "mlr",
    "a9bd",
    "ldac",
    "stacq",
    "lprp2",
    "spri",
    "desc9a",
    "epp 1,0",
  ])("says that %s belongs to later machines", (operation) => {
    expect(messages(`${operation} 0`)).toEqual([
      expect.stringMatching(/error: .*not on the GE-645.*later machines/),
    ]);
  });
});

describe("expressions", () => {
  const value = (text: string) => numbers(`vfd 36/${text}`)[0];
  const boolean = (text: string) => numbers(`bool b,${text}; vfd 36/b`)[0];

  it("does decimal arithmetic in 36 bits", () => {
    expect(
      ["2+3*4", "(2+3)*4", "010", "7-2-1", "-7/-2", "-(-7/2)", "64/4/2", ""].map(value),
    ).toEqual([14, 20, 10, 4, 3, 3, 8, 0]);
    expect(value("-1")).toBe(0o777777777777);
    expect(value("34359738367*34359738367")).toBe(1);
    expect(value("34359738367+1")).toBe(2 ** 35);
  });

  it("does octal logic", () => {
    expect(["5+14", "5-14", "5*14", "17/5", "17^5", "1+6*4", "^0", "/7*77"].map(boolean)).toEqual([
      0o15, 0o11, 4, 0o12, 0o12, 5, 0o777777777777, 0o70,
    ]);
    expect(boolean("400000000000+1")).toBe(2 ** 35 + 1);
  });

  it("notes the halves that hold addresses, and not their differences", () => {
    const { relocations } = objectOf("a: tra b; b: zero b-a,a+1; vfd 18/-a+b,18/b; eaplp -*,ic")
      .sections[0];
    expect(relocations).toEqual([
      { offset: 0, half: "upper" },
      { offset: 1, half: "lower" },
      { offset: 2, half: "lower" },
    ]);
  });
});

describe("literals", () => {
  it("pools them after the text, shared, with pairs on even words", () => {
    expect(words("lda =5; ldq =o5; dfld =1.5d0; lda =aabcd")).toBe(
      "000004235000 000004236000 000006433000 000010235000 000000000005 000000000000 002600000000 000000000000 141142143144",
    );
  });

  it("keeps an address apart from a number with the same bits", () => {
    expect(numbers("a: lda =v18/a,18/0; lda =0")).toHaveLength(4);
  });

  it.each([
    ["ldq =o777,dl", "000777236007"],
    ["fld =1.0,du", "002400431003"],
    ["lde =1b25,du", "002000411003"],
    ["lda =-1,du", "777777235003"],
    ["lda =2aab,du", "141142235003"],
    ["lda =habcdef,dl", "212223235007"],
    ["lda =v18/1,18/2,dl", "000002235007"],
    ['lda =a; ,"; nop', "000002235000 000000011000 073040054042"],
    ["lda =5ahello", "000002235000 150145154154 157000000000"],
    ["lda =its(3,4,x1),*", "000002235020 000003000043 000004000011"],
    ["lda =itb(bp,4),*", "000002235020 200000000041 000004000000"],
  ])("%s", (source, expected) => {
    expect(words(source)).toBe(expected);
  });
});
