import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { attempt, numbers, objectOf, symbols, words, wordsIn } from "./helpers.js";

describe("data", () => {
  it.each([
    ["dec -12, 5 remark", "777777777764 000000000005"],
    ["dec 1,-1L", "000000000001 000000000000 777777777777 777777777777"],
    ["dec_unal 1,2L", "000000000001 000000000000 000000000002"],
    [
      "dec 1.5,15e-1,0.0,-1.0,-.5",
      "002600000000 002600000000 400000000000 001000000000 777000000000",
    ],
    ["dec 0.1d0", "772631463146 314631463146"],
    ["dec 0.1", "772631463146"],
    ["dec 0.99999999999999999999999d0", "002400000000 000000000000"],
    ["dec 1.5b17,-1b35,25e-2b1", "000001400000 777777777777 040000000000"],
    ["dec 1.5d0b35", "000000000001 400000000000"],
    ["oct 7, 777777777777,1000000000002L", "000000000007 777777777777 000000000001 000000000002"],
    ["zero 1,-1; zero ,2; zero", "000001777777 000000000002 000000000000"],
    ["vfd 9/1,o9/777,a18/ok remark", "001777157153"],
    ["vfd 30/0,12/-1,a18/ x", "000000000077 770401700000"],
    ["equ odd.w,6; vfd odd.w/1,o(2*3)/17,h12/a1,6o/10", "011721011000"],
    ["vfd 72/5", "000000000000 000000000005"],
    ['aci "a;""b"; aci /c/,3', "141073042142 143040040000"],
    ["acc 'abcd'", "004141142143 144000000000"],
    ['bci "a Z9$",7', "212071115320 200000000000"],
    ['ac4 "123"', "022060000000"],
    ["nop; its -1,2,*", "000000011000 000000011003 777777000043 000002000020"],
    ["itb lp,3,x1", "400000000041 000003000011"],
  ])("%s", (source, expected) => {
    expect(words(source)).toBe(expected);
  });

  it("lets a string hold a newline, with a warning", () => {
    const { object, diagnostics } = attempt('aci "ab\nc"\nnop');
    expect(wordsIn(object!.sections[0].runs)).toEqual([0o141142012143, 0o11000]);
    expect(diagnostics.map((d) => d.severity)).toEqual(["warning"]);
  });

  it("rounds a double to the nearest normalized value", () => {
    const digits = fc.bigInt({ min: -(10n ** 25n), max: 10n ** 25n }).filter((n) => n !== 0n);
    const property = fc.property(digits, fc.integer({ min: -36, max: 12 }), (n, power) => {
      const [high, low] = numbers(`dec ${n}d${power}`).map(BigInt);
      const exponent = BigInt.asIntN(8, high >> 28n);
      const fraction = BigInt.asIntN(64, (high << 36n) | low);
      expect([1n, -2n]).toContain(fraction >> 62n);
      // Both sides are scaled by 10^36 * 2^191, which makes them integers.
      const unit = (10n ** 36n) << (exponent + 128n);
      const error = fraction * unit - ((n * 10n ** BigInt(power + 36)) << 191n);
      expect(2n * (error < 0n ? -error : error)).toBeLessThanOrEqual(unit);
    });
    fc.assert(property, { seed: 645, numRuns: 300 });
  });
});

describe("locations", () => {
  it("aligns with nops", () => {
    expect(words("odd; odd; even; even")).toBe("000000011003 000000011003");
    expect(symbols("nop; eight; a: nop; mod 5; b: sixtyfour; c:")).toEqual({ a: 8, b: 10, c: 64 });
  });

  it("reserves words", () => {
    expect(symbols("bss a,3; bfs b,2; bss ,4; c:")).toEqual({ a: 0, b: 5, c: 9 });
    expect(objectOf("nop; bss ,4").sections[0]).toMatchObject({ length: 5, runs: [{ offset: 0 }] });
  });

  it("orders counters as joined, then as first used, keeping their alignment", () => {
    const source = `use loose; l: dec 1; use one; a: dec 2; use two; eight; b: dec 3
      use previous; a2: dec 4; use .text.; t: dec 5; join /text/two,one`;
    expect(symbols(source)).toEqual({ t: 0, b: 8, a: 9, a2: 10, l: 11 });
  });

  it("fixes the text only for an org with a number", () => {
    expect(objectOf("org 100; a: nop").sections[0]).toMatchObject({ absolute: true, length: 101 });
    expect(objectOf("org *+100; a: nop").sections[0].absolute).toBe(false);
    expect(symbols("a: nop", { origin: 2048 })).toEqual({ a: 2048 });
    expect(symbols("org 5; a: nop", { origin: 2048 })).toEqual({ a: 5 });
  });

  it("lays temporaries out from word 32", () => {
    expect(symbols("temp a,b(2); tempd c,d(2); temp e; temp8 f")).toEqual({
      a: 32,
      b: 33,
      c: 36,
      d: 38,
      e: 42,
      f: 48,
    });
    expect(words("lda b+1,x2; eaa bp|b; temp a,b")).toBe("600042235112 200041635100");
  });

  it("gives a set name its latest value, and keeps case", () => {
    expect(numbers("set n,1; zero ,n; set n,n+1; equ N,7; equ N,7; zero ,n*N")).toEqual([1, 14]);
  });
});
