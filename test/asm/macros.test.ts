import { describe, expect, it } from "vitest";
import { attempt, numbers, objectOf, words } from "./helpers.js";

/** What a macro body of one line expands to. */
function expansion(body: string, args: string, commandArguments?: string[]) {
  const source = `macro m\nwarn (<${body}>)\n&end\nm ${args}`;
  return attempt(source, { arguments: commandArguments }).diagnostics[0].message.slice(1, -1);
}

describe("macros", () => {
  it.each([
    ["&2|&1|&3|&K|&l2|&&1|& ", "a,(b, c)", "b, c|a||2|4|&1|& "],
    ["&K", "", "0"],
    ["&F2|&FQ2", "a, b,(c,d) remark", "b,c,d|(b),(c,d)"],
    ["&1|&2", "(a)+(b),f(x,y)", "(a)+(b)|f(x,y)"],
    ["&1|&2", '(a;"b),  " remark\n  c', 'a;"b|c'],
    ["&(2[&x/&k:&i]&)", "z,(a,(b,c),)", "[1/3:a][2/3:b,c][3/3:]"],
    ["&(1&(2&i&)&i &)", "(a,b),(1,2)", "12a 12b "],
    ["&R2,3&(&i&)|&R3&(&i&)|&R2,&K&(&i&)", "a,b,c,d", "bc|cd|bcd"],
    ["&(1&=&x,1&[&f2 &fq3&]&)", "(a,b,c)", "b,c (c)"],
    ["&=&1,a&[y&;n&]&^=&1,a&[y&;n&]&=&2,&[empty&]", "a", "ynempty"],
    ["&<&1,10&[a&]&>&1,10&[b&]&<=&1,9&[c&]&>=&1,9&[d&]&<&1,9&[e&]", "9", "acd"],
    ["&s&1&[a&;&s1&[b&;x&]&;c&]&s4&[a&]", "2", "b"],
    ["&U &u &p &n &u &U", "", ".._00001 ...00001 ...00001 ...00002 ...00002 .._00001"],
  ])("expands %s", (body, args, expected) => {
    expect(expansion(body, args)).toBe(expected);
  });

  it("sees the command line's arguments", () => {
    expect(expansion("&A2", "", ["x", "y"])).toBe("y");
    const source = "ifarg fast; dec 1; ifend; inarg fast; dec 2; ifend";
    expect([numbers(source, { arguments: ["fast"] }), numbers(source)]).toEqual([[1], [2]]);
  });

  it("recurses until ifend_exit", () => {
    const source = "macro down\nife &1,\nifend_exit\ndec &1\ndown &F2\n&end\ndown 3,2,1; dec 9";
    expect(numbers(source)).toEqual([3, 2, 1, 9]);
  });

  it("defines macros, and redefines operations", () => {
    expect(numbers("macro def\nmacro &1\ndec &2,&&1\n&&end\n&end\ndef lda,4\nLDA 5")).toEqual([
      4, 5,
    ]);
  });

  it("does not continue a line because its last argument is empty", () => {
    expect(numbers("macro count\ndec &K\n&end\nmacro m\ncount &1,&2\ndec 7\n&end\nm a")).toEqual([
      2, 7,
    ]);
  });

  it("counts a macro's words as the line of the outermost call", () => {
    const { lines } = objectOf("macro a\nnop\n&end\nmacro b\na\n&end\nx: b").sections[0];
    expect(lines).toEqual([{ file: 0, line: 7, column: 4, offset: 0, length: 1 }]);
  });
});

describe("statements", () => {
  it("chooses by strings and by integers", () => {
    const source =
      "ife a,b; x: junk; ifend; ine a,b; dec 1; ifend; ifint -5; dec 2; ifend; inint 5; dec 3; ifend";
    expect(numbers(source)).toEqual([1, 2]);
  });

  it("repeats with dup", () => {
    expect(numbers("set n,0\ndup 3\nset n,n+1\nzero ,n*n\ndupend\ndup 2; dec 7; dupend")).toEqual([
      1, 4, 9, 7, 7,
    ]);
  });

  it("ends a comment at a semicolon, and needs no quote mark for one", () => {
    expect(words('"\na:b : nop 0 remark; nop 1"x\n " note; nop 2\nrem any\nend')).toBe(
      words("nop 0; nop 1; nop 2"),
    );
  });

  it("reads include files, nested, each time they are named", () => {
    const files = { "a.incl.alm": "dec 1\ninclude b", "b.incl.alm": "dec 2" };
    expect(numbers("%include a; dec 3\ninclude b", { files })).toEqual([1, 2, 3, 2]);
    expect(objectOf("include a", { files }).sections[0].lines.map((l) => l.file)).toEqual([1, 2]);
  });
});
