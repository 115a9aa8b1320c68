import { describe, expect, it } from "vitest";
import { Installation } from "../../host/installation.js";
import { assemblePackageFile } from "../../host/link/sources.js";
import { bareSoftware, supervisedSoftware } from "../../host/setup.js";
import { Trace } from "../../pictures/trace/trace.js";
import { Recorder } from "../../pictures/timeline/recorder.js";
import { install } from "../support.js";
import { open } from "./helpers.js";

describe("a path", () => {
  const text = " bare\n lda 5,dl\n sta n\n dis\nn: dec 7\n end\n";
  const at = (path) =>
    new Installation({ software: bareSoftware(assemblePackageFile({ path, text })), machine: {} });

  it.each([
    ["b.alm", "./b.alm"],
    ["b.alm", "../my-work/b.alm"],
    ["b.alm", "/home/me/my-work/b.alm"],
    ["b.alm", "~/b.alm"],
    ["./b.alm", "sub/../b.alm"],
    ["../work/b.alm", "/home/me/work/b.alm"],
    ["/home/me/work/b.alm", "./b.alm"],
    ["/home/me/work/b.alm", "~/work/b.alm"],
  ])("%s can be typed as %s wherever a line goes", async (kept, typed) => {
    const installation = at(kept);
    expect(installation.range(`${typed}:3-${typed}:4`)).toEqual([0o4001, 0o4002]);
    const { run } = await open(installation);
    expect(await run(`break ${typed}:3`)).toContain("004001");
    expect(await run(`tbreak "${typed}":3`)).toContain("004001");
    expect(await run(`examine ${typed}:5`)).toContain("000000000007");
    expect(await run(`print ${typed}:5+1`)).toContain("(8.)");
    expect(await run(`list ${typed}:3`)).toContain("sta n");
  });

  it("is refused if its folders differ", () => {
    expect(() => at("one/b.alm").physical("/two/b.alm:3")).toThrow("no source file");
  });
});

it("reports a file or a label that could be either of two", async () => {
  const objects = [
    { path: "main.alm", text: " entry main\nmain: save\n return\n end\n" },
    { path: "one/x.alm", text: " name one\ntwice: nop\n end\n" },
    { path: "two/x.alm", text: " name two\ntwice: nop\n end\n" },
  ].map((source) => assemblePackageFile(source));
  const software = supervisedSoftware([{ name: "main", objects }], true);
  const { run } = await open(new Installation({ software, machine: {} }));
  await expect(run("break x.alm:2")).rejects.toThrow("one/x.alm or two/x.alm");
  await expect(run("list x.alm:2")).rejects.toThrow("one/x.alm or two/x.alm");
  await expect(run("break twice")).rejects.toThrow("one$twice or two$twice");
  expect(await run("break ./two/x.alm:2")).toContain("two$twice");
  expect(await run("break one$twice")).toContain("one$twice");
});

describe("a label that is spelt as a keyword", () => {
  const labelled = (name) => open(` bare\n nop\n${name}: aos ${name}\n drl\n end\n`);

  it.each(["error", "fault", "interrupt", "crossing", "if", "cpu", "process", "thread", "write"])(
    "%s is a place",
    async (name) => {
      const { run } = await labelled(name);
      expect(await run(`until ${name} cpu 0 if 1`)).toContain(`Reached ${name} (004001)`);
      expect(await run(`watch write ${name} cpu 0`)).toContain(`write of ${name} (004001), cpu 0`);
    },
  );

  it("leaves the event to $error and to catch", async () => {
    const { run } = await labelled("error");
    expect(await run("catch error")).toContain("any error");
    expect(await run("delete", "until $error")).toContain("Reached derail");
  });
});

describe("a bare program that appends", () => {
  /** Segment 1 is core from 4000, and segment 2 core from 6000. */
  const APPENDING = `bare; org 1024; start: ldbr dbr; tra far,*
    even; far: its 1,0; dbr: oct 000030000600
    org 1536; oct 0,000040000664,000060000661
    org 2048; eabbb 2; aos bb|3; lda 1,dl; stac bb|4; dis`;

  function watched(observerOf) {
    const installation = install(APPENDING);
    const observer = (installation.machine.observer = observerOf(installation));
    installation.run();
    return observer.finish();
  }

  it("has its segments' addresses in a trace and a timeline", () => {
    let text = "";
    watched((installation) => new Trace(installation, {}, (line) => (text += line)));
    expect(text).toContain("start: ldbr dbr  [dbr = 30000600]");
    expect(text).toContain("1|1: aos bb|3  [2|3 0 -> 1]");
    const { addresses } = watched((installation) => new Recorder(installation));
    expect(addresses.map(({ name }) => name)).toEqual(expect.arrayContaining(["1|1", "2|3"]));
  });

  it("has them in the monitor, whatever the mode is when it stops", async () => {
    const { run } = await open(APPENDING);
    expect(await run("rwatch far", "continue")).toContain("by cpu 0 at start+1 (002001)");
    expect(await run("watch 6003", "continue")).toContain("by cpu 0 at 1|1");
    expect(await run("reverse-continue", "cycle")).toContain("at 006003 (2|3)");
  });
});
