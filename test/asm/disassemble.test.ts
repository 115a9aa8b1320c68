import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { bareImage } from "../../asm/formats/bare.js";
import { disassemble } from "../../asm/disassembler/disassemble.js";
import { disassembleImage, disassembleObject } from "../../asm/disassembler/disassemble-program.js";
import type { CoreImage } from "../../asm/formats/image.js";
import { objectOf, SAMPLE } from "./helpers.js";
import { LONG } from "../support.js";

function roundTrip(image: CoreImage) {
  const { runs, starts } = bareImage(objectOf(disassembleImage(image, "i")));
  expect({ runs, starts }).toEqual(image);
}

describe("one word", () => {
  it.each([
    [0o200003235111, "lda bp|3,x1"],
    [0o777776710004, "tra -2,ic"],
    [0o677777352120, "eapbp sp|-1,n*"],
    [0o000011751070, "stca 9,70"],
    [0o011740560201, "rpd 4,1,tze,tnz"],
    [0o000000235400, "oct 000000235400"],
    [5, "oct 000000000005"],
  ])("%i is %s", (word, text) => {
    expect(disassemble(word)).toBe(text);
  });

  it("asks for a label only where the field is an address", () => {
    const texts = [0o000010235011, 0o000010235007, 0o000010735000].map((word) =>
      disassemble(word, (at) => `at${at}`),
    );
    expect(texts).toEqual(["lda at8,x1", "lda 8,dl", "als 8"]);
  });
});

describe("images", () => {
  it("round-trips every operation code with every tag", () => {
    const words = Array.from(
      { length: 512 * 64 },
      (_, n) => 9 * 2 ** 18 + (n >> 6) * 512 + (n & 63),
    );
    roundTrip({ runs: [{ offset: 0, words }], starts: [0] });
  });

  it("writes an address outside the image so that it is not taken for a slip", () => {
    const image = { runs: [{ offset: 64, words: [0o000005235000] }], starts: [64] };
    expect(disassembleImage(image, "i")).toContain("lda\t5,n");
    roundTrip(image);
  });

  it("round-trips any words, anywhere", () => {
    const half = fc.noBias(fc.nat(2 ** 18 - 1));
    const repeat = fc
      .tuple(fc.constantFrom(0o500200, 0o520200, 0o560200), fc.nat(63))
      .map(([a, b]) => a + b);
    const word = fc
      .tuple(fc.oneof(half, fc.nat(60)), fc.oneof(half, half, repeat))
      .map(([a, b]) => a * 2 ** 18 + b);
    const run = fc.array(word, { minLength: 20, maxLength: 40 });
    const starts = fc.array(half, { minLength: 1, maxLength: 7 });
    const property = fc.property(fc.nat(20), run, run, starts, (offset, low, high, starts) =>
      roundTrip({
        runs: [
          { offset, words: low },
          { offset: 2 ** 18 - high.length, words: high },
        ],
        starts,
      }),
    );
    fc.assert(property, { seed: 645, numRuns: LONG ? 100 : 20 });
  });

  it("refuses what one segment cannot hold", () => {
    const image = { runs: [{ offset: 2 ** 18, words: [0] }], starts: [0] };
    expect(() => disassembleImage(image, "i")).toThrow("above 777777");
  });
});

describe("objects", () => {
  it("keeps the labels, entries, links and relocations", () => {
    const object = objectOf(SAMPLE);
    const text = disassembleObject(object);
    expect(text).toMatch(/^add:\s+eapbp\s+sp\|18,n\*/m);
    expect(text).toMatch(/^\s+asa\s+L?\w+,x3/m);
    expect(text).toMatch(/^\s+tra\s+<other>\|\[tell\]/m);
    const again = objectOf(text);
    const bare = ({ sections, links, rings }: typeof object) => ({
      rings,
      sections: sections.map((section) => ({ ...section, lines: [] })),
      links: links.map((link) => ({ ...link, position: 0 })),
    });
    expect(bare(again)).toEqual(bare(object));
    expect(again.definitions).toEqual(expect.arrayContaining(object.definitions));
  });

  it.each([
    "org 100; start1: nop; org 8; nop",
    "org 100; nop; org 8; nop; shared s; start0: dec 1; sharedend",
    "mastermode; dec 0; entry e; e: dis",
  ])("starts on the bare machine where %s does", (source) => {
    const object = objectOf(source);
    expect(bareImage(objectOf(disassembleObject(object))).starts).toEqual(bareImage(object).starts);
  });

  it.each([
    "mastermode; entry e; e: save; call a$b; return",
    "slips off; entry e,e; e: getlp; lda a$b; link n,a$c; lda a$c",
    "org 50; a: tra a-9; org 7; equ far,a+900; segdef far; zero far",
  ])("gives the same words for %s", (source) => {
    const object = objectOf(source);
    const again = objectOf(disassembleObject(object));
    expect(again.sections.map((s) => s.runs)).toEqual(object.sections.map((s) => s.runs));
  });
});
