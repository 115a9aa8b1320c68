/** The promises, tried on a copy of the project that has been changed as a later release might be. */

import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, it } from "vitest";
import { resolveOptions } from "../../emulator/options.js";
import { identityOf } from "../../explorer/replay/identity.js";
import { formatToken } from "../../explorer/replay/token.js";
import { assembleBundled, requireBundled } from "../../host/link/bundled.js";
import { builtSupervisor } from "../../host/link/prebuilt.js";
import { releases } from "../../host/link/releases.js";
import { assemblePackageFile } from "../../host/link/sources.js";
import * as today from "../../index.js";
import { ge645, LONG, ROOT, scratchFolder } from "../support.js";
import { sample, text, TOKENS } from "./samples.js";

const { folder, write } = scratchFolder();
const COPIED = ["dist", "supervisor", "programs", "scripts", "pictures/page", "host/link/releases"];
let later;

function edit(path, from, to) {
  const before = readFileSync(join(folder, path), "utf8");
  expect(before).toMatch(from);
  writeFileSync(join(folder, path), before.replace(from, to));
}

function rename(name, spelling) {
  const entry = new RegExp(`${name.replace(/[.$]/, "\\$&")}"?: \\{`);
  edit("dist/host/link/names.js", entry, (start) => `${start} also: ["${spelling}"],`);
}

beforeAll(async () => {
  for (const path of [...COPIED, "package.json", "tsconfig.json"]) {
    cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  }
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"), "junction");

  edit("supervisor/admin/locker.alm", /^attempt:$/m, "attempt: nop");
  edit("supervisor/admin/locker.alm", /confirm_holder/g, "look_again");
  for (const file of readdirSync(join(folder, "supervisor/hardcore"))) {
    const path = join(folder, "supervisor/hardcore", file);
    writeFileSync(path, readFileSync(path, "utf8").replaceAll("tc.crashed", "tc.dead"));
  }
  rename("tc.crashed", "tc.dead");
  edit("supervisor/include/multics.incl.alm", /macro +spawn\n/, "$& nop\n");
  edit("programs/handover_race.alm", /^main: +save\n/m, "$& nop\n");
  // Its linker gives every segment another number and another address.
  edit("dist/host/link/segments.js", /next = at\("seg.first"\)/, `$& + 3`);
  edit("dist/host/link/tape.js", /end = at\("boot.size"\)/, `$& + 1024`);

  const build = `await (await import("./scripts/assets.js")).buildAssets();
    await (await import("./scripts/command.js")).buildCommand();`;
  execFileSync(process.execPath, ["--input-type=module", "-e", build], { cwd: folder });
  later = await import(pathToFileURL(join(folder, "dist/index.js")).href);
});

const run = (...args) => ge645(["run", ...args, "--json"], {}, join(folder, "dist/cli/main.js"));
const tellers = (library, source = text("tellers.alm")) =>
  library.assemble(source, {
    path: "tellers.alm",
    include: (name) => (name === "tellers.incl.alm" ? text(name) : undefined),
  });

it.each(TOKENS)("replays %s", (token, program, failure) => {
  const { failures } = JSON.parse(run(program, "--replay", text(token).trim()).stdout);
  expect(failures[0].message).toMatch(failure);
});

it("replays a token in the library, for a source that it has just assembled", () => {
  expect(tellers(later).object).not.toBe(tellers(today).object);
  const { failures } = later.Machine.load(tellers(later), { replay: text("tellers.txt") }).run();
  expect(failures[0].message).toMatch(/derail fault/);
});

it.runIf(LONG)(
  "replays a token of an old object under the new supervisor, given the object or its source",
  async () => {
    const old = { object: text("tellers.obj") };
    const [{ message, replay }] = (await later.explore(old, { cpus: 2, jobs: 1 })).failures;
    expect(later.Machine.load(old, { replay }).run().failures[0].message).toBe(message);
    const { failures } = JSON.parse(run(sample("tellers.alm"), "--replay", replay).stdout);
    expect(failures[0].message).toMatch(/derail fault/);
    expect(() => today.Machine.load(old, { replay })).toThrow(/a supervisor other than/);
  },
);

it("replays a token that was made with a Locker of the user's own", () => {
  // Its macros come from the include files, which have changed too.
  const spin = readFileSync(join(ROOT, "test/explorer/locker/spin.alm"), "utf8");
  const source = spin.replace(/^ +end$/m, "unused: spawn unused\n end");
  const { supervisors, files } = [...releases()].at(-1);
  const locker = assemblePackageFile({ path: "spin.alm", text: source }, [], files);
  const software = {
    supervisor: builtSupervisor(locker, supervisors),
    programs: [assembleBundled(requireBundled("hello", files))],
  };
  const token = {
    ...identityOf(software),
    machine: resolveOptions({}),
    finish: "plain",
    turns: [],
  };
  const replay = formatToken(token);
  const machine = later.Machine.load("hello", { replay, locker: later.assemble(source) });
  expect([machine.run().stop, machine.takeOutput()]).toEqual([
    "halted",
    "Hello from the GE-645.\n",
  ]);
  expect(() => later.Machine.load("hello", { replay })).toThrow(/a Locker of your own/);
});

it("refuses a token for a source that is really different", () => {
  const replay = text("tellers.txt").trim();
  const changed = text("tellers.alm").replace("2,dl", "3,dl");
  write("tellers.incl.alm", text("tellers.incl.alm"));
  const { status, stderr } = run(write("tellers.alm", changed), "--replay", replay);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/another program/)]);
  expect(() => later.Machine.load(tellers(later, changed), { replay })).toThrow(/another program/);
});

it("runs an old object under the new supervisor", () => {
  const machine = later.Machine.load({ object: text("logout_race.obj") });
  expect(machine.run()).toEqual({ stop: "halted", failures: [], warnings: [] });
});

it("goes on with a stored machine as today's does, and finds its words", () => {
  const finish = ({ Machine }) => {
    const machine = Machine.restore(readFileSync(sample("bank.saved")));
    const words = ["locker$attempt", "bank$main"].map((label) => machine.read(label));
    return [words, machine.run(), machine.takeOutput(), machine.instructions];
  };
  expect(finish(later)).toEqual(finish(today));
});

it("goes on with a machine of its own, whose segments have other numbers", () => {
  const machine = later.Machine.load(tellers(later));
  machine.run({ instructions: 100 });
  const copy = later.Machine.restore(machine.snapshot());
  expect([copy.run().stop, copy.read("total")]).toEqual(["halted", 2]);
});
