import { describe, expect, it } from "vitest";
import { pass, program } from "./guest.js";

const printed = (body) => pass(program(`${body}\n return`)).output;

describe("print and put", () => {
  it.each([
    ["(^d ^d ^d),=0,=-17,=34359738367", "0 -17 34359738367"],
    ["(^d),=o400000000000", "-34359738368"],
    ["(^o ^o),=8,=-1", "10 777777777777"],
    ["([^5d] [^05d] [^2d] [^012o]),=-42,=-42,=1234,=9", "[  -42] [-0042] [1234] [000000000011]"],
    ["(a^/b ^^ ^x)", "a\nb ^ x"],
    ["(one, two ^d)", "one, two d"],
    ["()", ""],
  ])("print %s", (operands, line) => {
    expect(printed(`print ${operands}`)).toBe(`${line}\n`);
  });

  it("takes counted strings, and lines longer than the typewriter's buffer", () => {
    expect(printed("string word,(ab c)\n put ([^a] [^6a]),word,word\n print (^250d),=1")).toBe(
      `[ab c] [ab c  ]${"1".padStart(250)}\n`,
    );
  });

  it("keeps the registers and bp", () => {
    const body = `
        lda     5,dl
        ldq     6,dl
        eax3    7
        eapbp   value
        print   (^d^d),=1,=2
        sta     bp|0
        stq     got
        stz     code
        sxl3    code
        print   (^d ^d ^d),bp|0,got,code`;
    expect(printed(body)).toBe("12\n5 6 7\n");
  });
});
