import { existsSync, linkSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { ge645, LONG, scratchFolder, someOf } from "../support.js";

const { folder, write } = scratchFolder();
const good = write("good.alm", " bare\n lda 1,dl\n dis\n end\n");

function expectRefusal(args, cause) {
  const { status, stdout, stderr } = ge645(args, { cwd: folder });
  expect(stderr).toMatch(cause);
  expect(stderr).not.toMatch(/^\s+at .*:\d+:\d+/m);
  expect([status, stdout]).toEqual([2, ""]);
}

const FILES = [
  ["a missing file", () => join(folder, "missing.alm"), /missing.alm: no such file/],
  ["a folder", () => folder, /is a folder/],
  ["an empty file", () => write("empty.alm", ""), /empty.alm/],
  [
    "a binary file",
    () => write("binary.alm", Buffer.from([127, 69, 76, 70, 2, 1, 1, 0, 0, 0, 3])),
    /binary/,
  ],
  ["a malformed image", () => write("bad.oct", "4000 9\n"), /bad.oct:1:\d+/],
  ["a damaged object", () => write("cut.obj", "ge645 object 1 abc\n{"), /damaged/],
];

describe("a bad file", () => {
  // All the commands read files through one function, so each meets only some of the kinds.
  const commands = ["boot", "debug", "explore", "asm", "disasm"];
  it.each(someOf(FILES, 3))("run refuses %s", (_, file, cause) =>
    expectRefusal(["run", file()], cause),
  );
  const pairs = commands.flatMap((command, n) =>
    [n, n + 1].map((kind) => [command, ...FILES[kind]]),
  );
  it.each(someOf(pairs, 5))("%s refuses %s", (command, _, file, cause) =>
    expectRefusal([command, file()], cause),
  );
});

describe("bad usage", () => {
  const cases = [
    [["frobnicate"], /unknown command/],
    [["run"], /missing required argument/],
    [["run", "bnak"], /did you mean 'bank'/],
    [["run", "hello", "--cpus", "8"], /1 to 7/],
    [["run", "hello", "--seed", "1.5"], /whole number/],
    [["run", "hello", "--memory", "48"], /32K, 64K or 128K/],
    [["run", "hello", "--cpus", "4", "--controllers", "2"], /a system controller for each/],
    [["run", "hello", "--locker", "best"], /corrected, published/],
    [["run", "hello", "--bare"], /no supervisor/],
    [["run", good, "-I", "nowhere"], /no such folder/],
    [["run", good, "--dump", "89"], /octal/],
    [["run", good, "--dump", "20-10"], /ends before/],
    [["run", good, "--dump", "77777777"], /beyond core/],
    [["run", good, "--dump", "nolabel"], /no label/],
    [["run", good, "hello"], /runs alone/],
    [["run", good, "--replay", "nonsense"], /token/],
    [["run", write("far.oct", "7000000 1\nstart 4000")], /core ends at/],
    [["programs", "nothing"], /no bundled program/],
  ];
  it.each(someOf(cases, 4))("%j", expectRefusal);
});

describe("output", () => {
  it.each([
    ["in a folder that is not there", join(folder, "no", "x.obj"), /no such file/],
    ["under a file", join(good, "x.obj"), /not a directory/],
    ["that is a folder", folder, /is a folder/],
  ])("is refused %s", (_, path, cause) => expectRefusal(["asm", good, "-o", path], cause));

  it.runIf(LONG)("never replaces an input, by any name", () => {
    const include = write("part.incl.alm", " nop\n");
    const source = write("whole.alm", " include part\n end\n");
    linkSync(source, join(folder, "alias.html"));
    expectRefusal(["asm", source, "-o", "./whole.alm"], /one of the inputs/);
    expectRefusal(["asm", source, "-o", include], /one of the inputs/);
    expectRefusal(["run", source, "--bare", "--timeline", "alias.html"], /one of the inputs/);
    expect(readFileSync(source, "utf8")).toBe(" include part\n end\n");
  });

  it("is left as it was after an assembly error, with no draft beside it", () => {
    const object = write("kept.obj", "earlier");
    expectRefusal(["asm", write("wrong.alm", " ldz 1\n"), "-o", object], /wrong.alm:1:2: error/);
    expect(readFileSync(object, "utf8")).toBe("earlier");
    expect(readdirSync(folder).filter((name) => name.endsWith(".tmp"))).toEqual([]);
    expect(existsSync(join(folder, "wrong.obj"))).toBe(false);
  });
});
