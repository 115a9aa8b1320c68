import { describe, expect, it } from "vitest";
import { imageOf, open, RACE } from "./helpers.js";

const TEMPS = `        include multics
        entry   main
        equ     size,3
        temp    n,list(size),status
        tempd   name,where
        temp    big(4*5),last
main:   save
        lca     5,dl
        sta     n
        sta     list+2
        point   where,main
        invoke  ecm$create_ev_chn,name,=v36/mode.queue,status
ready:  ldaq    name
        return
        end
`;

describe("display", () => {
  it("shows values at each stop, in both directions, until undisplay", async () => {
    const { run } = await open(RACE);
    expect(await run("display count", "display/d a")).toBe(
      "1: count = 000000000000 (0.)\n2: a = 0\n",
    );
    expect(await run("step 4")).toMatch(/\n1: count = 0+1 \(1\.\)\n2: a = 1\n$/);
    expect(await run("reverse-step")).toContain("1: count = 000000000000");
    expect(await run("info display")).toBe("1  count\n2  /d a\n");
    await expect(run("undisplay 1 7")).rejects.toThrow("there is no display 7");
    await expect(run("display nonesuch")).rejects.toThrow("no label nonesuch");
    expect(await run("undisplay 1", "display")).toBe("2: a = 1\n");
    expect(await run("undisplay", "info display")).toBe("There are no displays.\n");
  });

  it("shows a temp only in its own segment", async () => {
    const { run } = await open("contend");
    await run("display/d place", "display/d tally");
    expect(await run("until locker$reset")).toMatch(/\n(?!1:).*\n2: tally = 1\n$/);
    expect(await run("reverse-finish")).toContain("1: place = 1\n");
    expect(await run("continue")).toMatch(/halted.*\n2: tally = 2\n/);
  });
});

it("info locals names the temps, with numbers, lists, pointers and channels", async () => {
  const { run } = await open(TEMPS);
  expect(await run("info locals")).toContain("no frame yet");
  await run("until ready");
  const rows = (await run("info locals")).trimEnd().split("\n");
  expect(rows.map((row) => row.replace(/ +sp\|\d+ +/, ": "))).toEqual([
    "n: -5",
    "list: 0, 0, -5",
    "status: 0",
    "name: channel 2.1",
    expect.stringMatching(/^where: its test\$main /),
    "big: 0, 0, 0, 0, 0, 0, 0, 0, ... (20 words)",
    "last: 0",
  ]);
  expect(await run("cycle 3")).toContain("(channel 2.1)");
  expect(await (await open(RACE)).run("info locals")).toBe("There are no temps here.\n");
});

it(":LINE is a line of the current file, and a number alone says so", async () => {
  const { run } = await open(TEMPS);
  expect(await run("break :13", "continue")).toMatch(/Breakpoint 1: test\$ready/);
  expect(await run("clear :13", "list :3")).toContain("equ     size,3");
  expect(await run("break 24")).toMatch(/for line 24, write :24.*\nBreakpoint 2 is set: .*000024/);
  await expect(run("break 19")).rejects.toThrow("for line 19, write :19");
  await expect(run("break :99")).rejects.toThrow("at or after line 99");
  expect(await (await open(RACE)).run("break 4003")).not.toContain("for line");
  const image = await open(imageOf("4000 000000616000\n"));
  await expect(image.run("break :3")).rejects.toThrow("no source");
});

it.each([
  ["watch count > 1", "watch count if count > 1"],
  ["watch count=2", "watch count if count==2"],
  ["rwatch 1 < [4011]", "watch read 4011 if 1 < [4011]"],
])("%s suggests %s", async (typed, cure) => {
  const { run } = await open(RACE);
  await expect(run(typed)).rejects.toThrow(`try \`${cure}\``);
  expect(await run(cure)).toContain("Watchpoint 1 is set");
});

it("keeps what abbreviations meant before there were newer names", async () => {
  const { run } = await open("contend");
  expect(await run("un rival")).toContain("Reached contend$rival");
  for (const short of ["l", "lo", "loc"])
    expect(await run(`i ${short}`)).toBe(await run("info locks"));
  expect(await run("i loca")).toBe(await run("info locals"));
  expect(await run("help ste")).toMatch(/^step [^]*\nste, opcode 456\nStore E/);
});

it.each([
  ["tnc", /^tnc, opcode 602\nJump if carry is off: .*less,\sunsigned\.\n$/],
  ["EAPBP", /Point base bp/],
  ["ldxN", /^ldxN\nLoad Xn/],
  ["ldx", /^ldxN\nLoad Xn/],
  ["dis", /^dis, opcode 616\nWait[^]*privileged/],
  ["save", /^save FILE[^]*docs\/assembler\.md/],
  ["lock", /macro[^]*docs\/supervisor\.md/],
])("help %s explains it", async (word, text) => {
  expect(await (await open(RACE)).run(`help ${word}`)).toMatch(text);
});
