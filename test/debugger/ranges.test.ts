import { expect, it } from "vitest";
import { parseRange } from "../../host/inspect/addresses.js";
import { Target } from "../../host/inspect/target.js";
import { Installation } from "../../host/installation.js";
import { assemblePackageFile } from "../../host/link/sources.js";
import { bareSoftware } from "../../host/setup.js";

// The file's name has a label, hyphens and numbers in it, any of which could be misread.
const text = " bare\n org 1024\nstart: dis\na: oct 1\nb: oct 2\nlast: oct 3\n end\n";
const object = assemblePackageFile({ path: "start-1-2.alm", text });
const installation = new Installation({ software: bareSoftware(object), machine: {} });
const target = new Target(installation);
const [cpu] = target.machine.processors;

function inMonitor(range) {
  const { start, count = 1 } = parseRange({ target, cpu, address: { word: 0o2000 } }, range);
  return Array.from({ length: count }, (_, n) => start.word + n);
}

it.each([
  ["2001", [1]],
  ["2001-2002", [1, 2]],
  ["2001/3", [1, 2, 3]],
  ["a-last", [1, 2, 3]],
  ["2002-last", [2, 3]],
  ["a+1-last", [2, 3]],
  ["start-1-2.alm:4", [1]],
  ["start-1-2.alm:4-start-1-2.alm:5", [1, 2]],
  ["a-start-1-2.alm:5", [1, 2]],
])("%s means the same to --dump and to the monitor", (range, offsets) => {
  const words = offsets.map((offset) => 0o2000 + offset);
  expect(installation.range(range)).toEqual(words);
  expect(inMonitor(range)).toEqual(words);
});

it("takes a number after a name as the end in --dump, and as an offset in the monitor", () => {
  expect(installation.range("b-2003")).toEqual([0o2002, 0o2003]);
  expect(inMonitor("b-1")).toEqual([0o2001]);
  expect(installation.physical("b-1")).toBe(0o2001);
});

it.each(["", "2008", "2000-", "-1", "sp|0", "a+1-2-3-", "0-77777777", "2000/0"])(
  "--dump refuses '%s'",
  (range) =>
    expect(() => installation.range(range)).toThrow(
      expect.objectContaining({ name: "InputError" }),
    ),
);
