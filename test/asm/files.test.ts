import { describe, expect, it } from "vitest";
import { bareImage, textImage } from "../../asm/formats/bare.js";
import { formatImage, parseImage, runnable } from "../../asm/formats/image.js";
import { checkObject } from "../../asm/formats/object-check.js";
import { isObjectFile, parseObject, serializeObject } from "../../asm/formats/object-file.js";
import { decodeText } from "../../text/decode.js";
import { attempt, objectOf, SAMPLE } from "./helpers.js";

const SAVED_AS: [string, (text: string) => Buffer][] = [
  ["CRLF", (text) => Buffer.from(text.replaceAll("\n", "\r\n"))],
  ["CR", (text) => Buffer.from(text.replaceAll("\n", "\r"))],
  ["a byte-order mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16LE", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["UTF-16LE with no mark", (text) => Buffer.from(text, "utf16le")],
  ["UTF-16BE", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
  ["UTF-16BE with no mark", (text) => Buffer.from(text, "utf16le").swap16()],
  ["Latin-1", (text) => Buffer.from(text, "latin1")],
  ["tabs", (text) => Buffer.from(text.replaceAll(" ", "\t"))],
  ["no-break spaces", (text) => Buffer.from(text.replaceAll(" ", "\u00a0"), "latin1")],
  ["form feeds", (text) => Buffer.from(text.replaceAll("\n ", "\n\f"))],
  ["no final newline", (text) => Buffer.from(text.trimEnd())],
  ["Ctrl-Z at the end", (text) => Buffer.from(`${text}\x1a`)],
];

describe("text as people save it", () => {
  const source = `"\n" Corbató's\n${SAMPLE}`;
  const image = "# Corbató\n100 1 2\n 102 3\nstart 101\n";

  it.each(SAVED_AS)("%s", (_, save) => {
    expect(objectOf(decodeText(save(source), "t")).sections).toEqual(objectOf(source).sections);
    expect(parseImage(decodeText(save(image), "t"), "t")).toEqual({
      runs: [{ offset: 64, words: [1, 2, 3] }],
      starts: [65],
    });
  });

  it("refuses a binary file", () => {
    const bytes = Uint8Array.from({ length: 300 }, (_, i) => (i * 37) % 256);
    expect(() => decodeText(bytes, "a.alm")).toThrow("a.alm: this is a binary file");
    expect(() => decodeText(new Uint8Array(100), "a.alm")).toThrow("binary");
  });
});

describe("object files", () => {
  const object = objectOf(`" Corbató\u00a0\n${SAMPLE}`);
  const text = serializeObject(object);

  it("keeps everything, through a change of line ends too", () => {
    expect([isObjectFile(text), isObjectFile(SAMPLE)]).toEqual([true, false]);
    expect(parseObject(text.replaceAll("\n", "\r\n"), "s.obj")).toEqual(object);
  });

  it("refuses a damaged one, and one from a newer release", () => {
    expect(() => parseObject(text.slice(0, -9), "s.obj")).toThrow(/^s.obj: .*damaged/);
    expect(() => parseObject(text.replace('"write":4', '"write":0'), "s.obj")).toThrow("checksum");
    expect(() => parseObject(text.replace("object 1", "object 2"), "s.obj")).toThrow("newer");
  });

  it("checks what one field says of another", () => {
    const links = [{ ...object.links[0], offset: 5000 }];
    expect(() => checkObject({ ...object, links })).toThrow("'links'");
    expect(() => checkObject({ ...object, files: [{ path: "x", lines: [] }] })).toThrow("'lines'");
  });
});

describe("core images", () => {
  it("writes what it reads", () => {
    const text = "000100 000000000001\n000200 777777777777\nstart 000100 000200\n";
    expect(formatImage(parseImage(text, "i"))).toBe(text);
    expect(parseImage("7 1\n3 1", "i").starts).toEqual([7]);
  });

  it.each([
    ["100 128", /^i:1:7: .*8 is not an octal digit/],
    ["100 1000000000000", /^i:1:5: .*too large for a word/],
    ["100000000 1", /too large for an address/],
    ["77777777 1 2", /past the last address/],
    ["100", /no word after it/],
    ["1 1\nSTART", /^i:2:1: .*needs an address/],
    ["1 1\nstart 1\nstart 2", /one start line/],
    ["1 1\nstart 1 1 1 1 1 1 1 1", /at most 7/],
    ["# nothing", /empty/],
  ])("refuses %j", (text, expected) => {
    expect(() => parseImage(text, "i")).toThrow(expected);
  });
});

describe("bare programs", () => {
  const bare = (source: string) => bareImage(objectOf(source));

  it("moves the text to 4000, with every address in it", () => {
    const program = "a: lda =v18/a,18/1; tra a-*,ic; ldx1 b,du; b: zero b-a,b";
    expect(bare(program)).toMatchObject({
      ...textImage(objectOf(`org 2048; ${program}`)),
      offset: 0o4000,
      starts: [0o4000],
    });
  });

  it("starts at start0 and its fellows, or else an entry, or else the first word", () => {
    expect(bare("start1: nop; start0: nop").starts).toEqual([0o4001, 0o4000]);
    expect(bare("slips off; entry e; dec 0; e: nop").starts).toEqual([0o4001]);
    expect(bare("org 100; nop; org 8; nop")).toMatchObject({ starts: [100], offset: 0 });
  });

  it("addresses shared blocks directly", () => {
    const { runs } = bare("aos n,x1; lda s$n; zero n; shared s; dec 0; n: arg n; sharedend");
    expect(runs).toEqual([
      { offset: 0o4000, words: [0o004101054011, 0o004101235000, 0o004101000000] },
      { offset: 0o4100, words: [0, 0o004101000000] },
    ]);
  });

  const printed = (source: string) => parseImage(formatImage(textImage(objectOf(source))), "i");

  it.each([
    "bare; start1: nop; start0: drl",
    "bare; aos n; lda m; shared s; n: dec 1; sharedend; use own; m: dec 2; join /link/own",
    "tze *+2; drl; dis",
    "org 100; aos n; dis; shared s; n: dec 1; sharedend",
  ])("prints the image that runs for %j", (source) => {
    const { runs, starts } = bare(source);
    expect(runnable(printed(source))).toEqual({ runs, starts });
  });

  it("prints any other text as it was assembled, and marks what would not run", () => {
    expect(formatImage(textImage(objectOf("tra *")))).toBe("000000 000000710000\nstart 000000\n");
    for (const source of ["lda a$b; dis", "entry e; e: save; return", "getlp", "drl"]) {
      expect(printed(source).runs).toEqual(objectOf(source).sections[0].runs);
      expect(() => runnable(printed(source))).toThrow("only the text section");
    }
    expect(() => printed("bare; lda a$b")).toThrow("no supervisor");
  });

  it("refuses what needs the supervisor, or cannot be run", () => {
    expect(() => bare("nop\nlda locker$wait")).toThrow(
      /^t.alm:2:1: .*<locker>\|\[wait\].*no supervisor/,
    );
    expect(() => bare("getlp")).toThrow("getlp");
    expect(() => bare("end")).toThrow("no instructions");
    expect(() => bare("nop; bss ,262000")).toThrow("256K");
    expect(() => bare("start0: nop; start2: nop")).toThrow("start2 but no start1");
  });
});

describe("listing", () => {
  const list = (source: string, files = {}) => attempt(source, { listing: true, files }).listing!;

  it("has ALM's columns", () => {
    const source =
      "equ n,5\na: lda bp|3,x1\n tra a\n vfd 9/1,o9/777,a18/ok\n include f\n lda =7\n lda s$x";
    const rows = list(source, { "f.incl.alm": ' aci "abcde"' }).split("\n");
    expect(rows).toEqual(
      expect.arrayContaining([
        "                        000005       1  equ n,5",
        "    000000  aa  2 00003 2351 11      2  a: lda bp|3,x1",
        "    000001  0a   000000 7100 00      3   tra a",
        "    000002  aa   001777 157153       4   vfd 9/1,o9/777,a18/ok",
        '    000003  aa  141 142 143 144    1-1   aci "abcde"',
        "    000004  aa  145 000 000 000",
        "    000006  4a  4 00010 2351 20      7   lda s$x",
        "    000010  aa   000000 000007",
        "    000010  aa   777770 000046          <s>|[x]",
        expect.stringMatching(/^ +000000 +text +a +2: +3$/),
      ]),
    );
  });

  it("shows expansions as maclist says", () => {
    const shown = (setting: string) => list(`macro m\nnop &1\n&end\nmaclist ${setting}\nm 7`);
    expect(shown("on")).toMatch(/000007 0110 00 +nop 7/);
    expect(shown("object")).toMatch(/000007 0110 00 +5 +m 7/);
    expect(shown("off")).not.toMatch(/0110|nop 7/);
  });
});
