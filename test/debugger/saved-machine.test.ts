import { createHash } from "node:crypto";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { restoreMachine, saveMachine } from "../../host/saved-machine.js";
import { install } from "../support.js";
import { open, RACE, stateOf } from "./helpers.js";

const good = Buffer.from(saveMachine(install(RACE)));

/** A file with the right checksum, whatever it holds. */
function sealed(body) {
  const checksum = createHash("sha256").update(body).digest("hex");
  return Buffer.concat([Buffer.from(`ge645 machine 1 ${checksum}\n`), body]);
}

function edited(edit) {
  const contents = JSON.parse(gunzipSync(good.subarray(good.indexOf("\n") + 1)).toString());
  edit(contents);
  return sealed(gzipSync(JSON.stringify(contents)));
}

it("leaves the machine as it was, and makes another in the same state", () => {
  const installation = install("hello", { cpus: 3, seed: 1, locker: "published" });
  installation.run({ memoryCycles: 20_001 });
  const before = stateOf(installation.machine);
  const copy = restoreMachine(saveMachine(installation));
  expect([stateOf(installation.machine) === before, stateOf(copy.machine) === before]).toEqual([
    true,
    true,
  ]);
  expect(copy.supervisor.lockerKind).toBe("published");
  expect([copy.run().stop, copy.machine.takeOutput()]).toEqual([
    "halted",
    "Hello from the GE-645.\n",
  ]);
});

it("keeps the breakpoints for the same program, and deletes them for another", async () => {
  const files = new Map([["other", saveMachine(install(RACE, { cpus: 3 }))]]);
  const monitor = await open(RACE, { files });
  expect(await monitor.run("break store", "save same", "restore same", "continue")).toContain(
    "Breakpoint 1:",
  );
  expect(await monitor.run("restore other")).toContain("breakpoints are deleted");
  expect(monitor.machine.processors).toHaveLength(3);
});

describe("a bad file is refused and changes nothing", () => {
  const flipped = Buffer.from(good).fill(good.at(-20) ^ 1, good.length - 20, good.length - 19);
  it.each([
    ["empty", () => Buffer.alloc(0), "not a saved machine"],
    ["cut in its heading", () => good.subarray(0, 30), "first line"],
    ["cut short", () => good.subarray(0, -1), "checksum"],
    ["with a bit flipped", () => flipped, "checksum"],
    [
      "newer",
      () => Buffer.from(good.toString("latin1").replace(" 1 ", " 2 "), "latin1"),
      "newer ge645",
    ],
    ["with a newer snapshot", () => edited(({ snapshot }) => (snapshot.format = 99)), "newer"],
    ["not compressed", () => sealed(Buffer.from("{}")), "damaged"],
    ["not a machine", () => sealed(gzipSync("null")), "damaged"],
    [
      "too large unpacked",
      () => sealed(Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(2 ** 20, " "))))),
      "damaged",
    ],
    ["too large parsed", () => sealed(gzipSync(`[${"{},".repeat(2e6)}0]`, { level: 1 })), "size"],
    ["with a bad word", () => edited(({ snapshot }) => (snapshot.pages[2][0] = -1)), "core"],
    [
      "with a bad register",
      () => edited(({ snapshot }) => (snapshot.state[0] = 2 ** 40)),
      "damaged",
    ],
    ["with bad options", () => edited(({ snapshot }) => (snapshot.options.cpus = 9)), "processors"],
    [
      "with bad symbols",
      () => edited(({ software }) => (software.source.object.symbols = 5)),
      "symbols",
    ],
  ])("%s", async (_, bytes, message) => {
    const { run, state } = await open(RACE, { files: new Map([["bad", bytes()]]) });
    await run("step 4");
    const before = state();
    await expect(run("restore bad")).rejects.toThrow(new RegExp(`^bad: .*${message}`));
    expect(state()).toBe(before);
    expect(await run("reverse-step 4")).toContain("moment 0");
  });
});
