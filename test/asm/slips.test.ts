import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { assemble } from "../../asm/assemble.js";
import { systemInclude } from "../../host/link/package.js";
import { ROOT } from "../support.js";

const CASES = join(ROOT, "test/explorer/cases");
const include = (name) =>
  existsSync(join(CASES, name))
    ? { path: name, text: readFileSync(join(CASES, name), "utf8") }
    : systemInclude(name);
const attempt = (text) => assemble({ path: "t.alm", text }, { include });
const said = (text) =>
  attempt(text).diagnostics.map((d) => `${d.path}:${d.line} ${d.message}`.replace("t.alm:", ""));
/** Each `/` with blanks around it starts a line, and line 1 is the first of them. */
const program = (lines) =>
  `include multics; entry main; temp x; tempd p; ${lines.replaceAll(" / ", "\n")}`;
const inMain = (lines, rest = "") => program(`main: save; ${lines} / return / ${rest}`);
const shared = (lines) => `shared s; ${lines}; sharedend`;
const LOCK = shared("g: bss ,4");

function names(text, ...parts) {
  const [first, ...others] = said(text);
  expect(first).toMatch(new RegExp(`^${parts[0]} `));
  for (const part of parts.slice(1)) expect(first).toContain(part);
  expect(others).toEqual([]);
  expect(attempt(text).object).toBeDefined();
}

describe("the usual mistakes", () => {
  const folder = join(ROOT, "test/asm/mistakes");
  const declare = "declare it as 'g: bss ,4'";
  const share = `${declare} between 'shared' and 'sharedend'`;
  const save = "without a save, so it would use its caller's stack frame; start it with 'save'";
  const cases = {
    argcount3: [
      "4 the text 'a=^d b=^d' takes 2 values, but is given 1; give one for each ^d, ^o and ^a, after a comma and with no blank before the comma",
    ],
    lock_oneword: [
      `10 the lock 'g' needs 4 words, but has 1 before 'a', which it would overwrite; ${declare}`,
    ],
    lock_stack: [
      `14 the lock 'g' is in the stack frame, so each call has its own and it keeps nobody out; ${share}`,
    ],
    lock_text: [`4 the lock 'g' is in the procedure, which cannot be written; ${share}`],
    nodl: ["5 'lda 5' reads word 5 of this procedure; for the number 5, write 'lda 5,dl'"],
    noinclude: [
      "2 'print' is one of the supervisor's macros; put 'include multics' at the top of the file",
    ],
    noreturn: ["4 after this the program runs off the end of the code; end it with 'return'"],
    nosave: [`3 'main' reaches the 'print' at line 3 ${save}`],
    nosave_call: [
      `7 'sub' reaches the 'return' at line 8 ${save}, or leave by 'short_return' if it uses no temp, call or macro`,
    ],
    nosave_child: [`11 'child' reaches the 'lock' at line 11 ${save}`],
    spawn_arg: [
      "5 the argument '5' is an address, word 5 of this procedure; for the number 5, write '=5'",
      "6 the argument '3' is an address, word 3 of this procedure; for the number 3, write '=3'",
    ],
  };
  it.each(readdirSync(folder))("names the one in %s", (file) => {
    const text = readFileSync(join(folder, file), "utf8");
    expect(said(text)).toEqual(cases[file.replace(".alm", "")]);
    expect(attempt(text).object === undefined).toBe(file === "noinclude.alm");
  });

  it("finds none in the explorer's correct programs", () => {
    const correct = readdirSync(CASES).filter((file) => file.endsWith("_ok.alm"));
    expect(correct.length).toBeGreaterThan(5);
    expect(correct.flatMap((file) => said(readFileSync(join(CASES, file), "utf8")))).toEqual([]);
  });

  it.each(["lock g", "SPAWN w", "l: read_clock"])("knows that %s needs the include", (line) => {
    expect(said(line)).toEqual([expect.stringContaining("put 'include multics'")]);
  });
});

describe("save and return", () => {
  it.each([
    [program("main: szn ap|0 / tze out / save / out: return"), 1, "'return' at line 4"],
    [program("main: tsx7 say / short_return / say: print (hi) / tra 0,x7"), 1, "'print' at line 3"],
    [inMain("invoke sub,x", "sub: print (hi) / return"), 3, "'sub' reaches"],
    [inMain("point p,w / invoke hcs$create_process,p,=0,=0,=0,x,x", "w: return"), 4, "'w' reaches"],
    [inMain("nop", "entry other / other: return"), 4, "'other' reaches"],
    [program("main: save / lda =1"), 2, "off the end", "'return'"],
    [program("main: save / lda k / k: dec 1"), 2, "into the data at 'k'"],
    [program("main: save / lda k / mod 16 / k: bss ,2"), 2, "into the data at 'k'"],
    [program("main: save / l: aos x / tnz l"), 3, "off the end"],
    [program("main: save / tze out / return / out: null"), 2, "this jump leads off the end"],
    [program("macro m / tra &U / drl / &U: / &end / main: save / m"), 7, "after this"],
    [program("main: save / call other$thing"), 2, "off the end"],
    [program("main: save / call sub / sub: save / return"), 2, "into the save of 'sub'"],
    [program("main: save / call sub / sub: short_return"), 2, "into the procedure 'sub'"],
    [program("main: save / tsx7 sub / aos x / sub: tra 0,x7"), 3, "into the subroutine 'sub'"],
    [program("main: save / tsx7 sub / sub: tra 0,x7"), 2, "into the subroutine 'sub'"],
    [inMain("tsx7 sub", "sub: aos x"), 3, "off the end", "'tra 0,x7'"],
    [inMain("spawn w", "w: save / aos x"), 4, "off the end"],
    [inMain("tze sub", "sub: save / return"), 1, "jumps to the save of 'sub'", "'call'"],
    [program("main: save / short_return"), 2, "write 'return'"],
    [
      program("mastermode; main: save / print (hi)").replace("entry main;", "") + "\nentry main",
      2,
      "off the end",
    ],
    ["ext_entry e\ne: nop", 2, "off the end"],
  ])("%s", names);
});

describe("locks", () => {
  it.each([
    [inMain("lock g", shared("g: bss ,2")), 1, "has 2 before its shared segment ends"],
    [inMain("unlock g", shared("bss g,3; bss n,9")), 1, "has 3 before 'n'"],
    [inMain("lock g+2", LOCK), 1, "'g+2' needs 4 words"],
    [inMain("lock g / lock g+1", shared("g: bss ,8")), 1, "has 1 before 'g+1'"],
    [inMain("lock (g,x1)", shared("g: dec 0,0; n: bss ,8")), 1, "has 2 before 'n'"],
    [inMain("point p,g / l: invoke locker$try,p,p,=0,=0,x", shared("g: dec 0")), 1, "has 1"],
    [inMain("eapbp x / stpbp p / invoke locker$reset,p"), 1, "stack frame"],
    [inMain("lock (x,x1)"), 1, "stack frame"],
    [inMain("lock lp|g", "use c; g: bss ,4; join /link/c"), 1, "static storage"],
    [inMain("lock =0"), 1, "in the procedure"],
  ])("%s", names);
});

describe("numbers and texts", () => {
  it.each([
    ["cmpq 0", "'cmpq 0,dl'"],
    ["equ n,5; mpy n", "for the number 5, write 'mpy n,dl'"],
    ["ldx1 5", "'ldx1 5,du'"],
    ["lxl1 5", "'lxl1 5,dl'"],
    ["ada -1", "'ada =-1'"],
    ["ldaq 5", "'ldaq =5L'"],
    ["fad 2", "'fad =2.0'"],
    ["aos 5", "use a temp"],
    ["tze 2", "jump to a label"],
    ["equ n,5; sleep n", "'=v36/n'"],
    ["logout 0", "'=0'"],
    ["print (^d),7", "'=7'"],
    ["invoke other$thing,x,7", "'=7'"],
    ["put (^5d ^012o^/^^d),x", "takes 2 values, but is given 1"],
    ["print (^d) x", "takes 1 value, but is given 0"],
    ["print (%d),x", "takes 0 values, but is given 1; put a ^d"],
    ["string s,(^a); invoke ioa_$print,s", "takes 1 value"],
  ])("%s", (line, part) => names(inMain(line), 1, part));

  it.each([
    [program("macro m / lda &1 / &end / main: save / m 5 / return"), 5, "argument '5'", "'=5'"],
    [program("macro m / lda 5 / &end / main: save / m / return"), 5, "in the macro 'm'", "5,dl"],
    ["bare\nlda 5\nsta 0,x1\ndis", 2, "word 5 of core", "'lda 5,dl'"],
    ["bare\nstaq 0\ncioc 8\nada 48\ndis", 4, "'ada 48,dl'"],
    ["bare\ntze 2\ndis", 2, "jump to a label"],
    ["lda 5\ndis", 1, "word 5 of core"],
    ["bare\norg 100\nlda 5\nlda 100\ndis", 3, "word 5 of core"],
  ])("%s", names);
});

describe("what is right", () => {
  it.each([
    program("main: lda ap|2,* / short_return"),
    program("main: save / logout"),
    program("main: save / call die / die: save / logout =1"),
    program("main: save / l: tze l / tnz l"),
    program("main: save / tsx7 die / k: dec 1 / die: drl 0"),
    program("main: tsx7 open / return / open: save / tra 0,x7"),
    program("main: stz ap|2,* / entry b / b: save / return"),
    program("main: save / tsx7 sub / eax7 out / sub: tra 0,x7 / out: return"),
    program("main: stplp sp|24 / return"),
    inMain("tsx7 a / tsx7 b", "a: aos x / b: aos x / tra 0,x7"),
    inMain("tsx7 sub / k: dec 1", "sub: adx7 1,du / tra 0,x7"),
    inMain("oct 000001235007"),
    "entry main; main: save; call hcs$logout",
    inMain("lock g / unlock g", shared("g: dec 0,0; dec 0,0; equ name,g+2; n: dec 0")),
    inMain("lock (g-4,al)", shared("bss ,2; a: dec 0; b: dec 0; c: dec 0,0; d: dec 0; g: bss ,8")),
    inMain("lock (ap|2,*) / lock (p,*) / lock other$g"),
    inMain("point p,x / point p,g / invoke locker$reset,p", LOCK),
    inMain("point p,x / ldaq ap|2 / staq p / invoke locker$reset,p"),
    inMain("point p,g / tsx7 free / point p,x", `free: invoke locker$reset,p / tra 0,x7 / ${LOCK}`),
    inMain("lda 5,dl / lda 5,x1 / lda 5,n / als 5 / eax1 5 / eapbp 0 / lda bp|5 / lda **"),
    inMain("print (^d ^d ^d),x,x,x / print (^^d^/) / print (^8a),(p,*)"),
    "bare; stz 64; lda 64; sta 100,x1; lda 103; dis",
    "bare; cioc 8; lda 1000; dis",
    "bare; staq 64; lda 65; dis",
  ])("%s", (text) => expect(said(text)).toEqual([]));

  it("is whatever comes between slips off and slips on", () => {
    const lines = "lda 5 / lock x / print (^d) / call sub";
    const rest = "sub: return";
    expect(said(inMain(lines, rest))).toHaveLength(4);
    expect(said(inMain(`slips off; ${lines}`, rest))).toEqual([]);
    names(inMain(`slips off; ${lines}`, `slips on; ${rest}`), 6, "'sub' reaches");
  });
});

describe(".declare", () => {
  it("tells the assembler of a library's own entries", () => {
    const text = inMain(".declare q$put,shared,6,queue / point p,g / invoke q$put,p", LOCK);
    names(text, 2, "the queue 'g' needs 6 words");
  });

  it.each([
    [".declare put,format", "expected an entry"],
    [".declare q$put,queue", "expected shared, procedure, format or noreturn"],
    [".declare q$put,shared,0,queue", "must be from 1 to 64"],
    ["slips", "expected on or off"],
  ])("refuses %s", (line, part) => expect(said(line)).toEqual([expect.stringContaining(part)]));
});
