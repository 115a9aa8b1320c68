import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { makeProgram } from "../../cli/program.js";
import { Installation } from "../../host/installation.js";
import { assembleBundled, requireBundled } from "../../host/link/bundled.js";
import { missingNames } from "../../host/link/layout.js";
import { NAMES } from "../../host/link/names.js";
import { builtSupervisor } from "../../host/link/prebuilt.js";
import { releases } from "../../host/link/releases.js";
import { softwareToRun } from "../../host/link/software.js";
import { assemblePackageFile } from "../../host/link/sources.js";
import { readTape, segmentNumbers } from "../../host/link/stored-tape.js";
import { explore, Machine } from "../../index.js";
import { ge645, install } from "../support.js";
import { bakedIn, publicInterface } from "./interface.js";
import { sample, text, TOKENS } from "./samples.js";

it("keeps every export, flag and entry that has been released", () => {
  const now = publicInterface();
  for (const [kind, names] of Object.entries(JSON.parse(text("interface.json")))) {
    expect(now[kind]).toEqual(expect.arrayContaining(names));
  }
});

it("keeps every value, macro and link that objects have taken from the include files", () => {
  const now = bakedIn();
  for (const [kind, names] of Object.entries(JSON.parse(text("includes.json")))) {
    expect(names.filter((name) => !now[kind].includes(name))).toEqual([]);
  }
});

it("asks of a released supervisor no name that it lacks, unless the name is optional", () => {
  for (const { supervisors } of releases()) {
    const missing = missingNames(builtSupervisor("published", supervisors));
    expect(missing.filter((name) => !NAMES[name].optional)).toEqual([]);
  }
  expect(missingNames([])).toContain("locker$wait");
});

it("reads from a tape the layout that the linker gave it", () => {
  const { contents, tape } = install("subsystem", { cpus: 3 }).supervisor;
  expect(readTape(contents, tape.records, segmentNumbers(contents, tape))).toEqual(tape);
});

it("exports nothing by accident", () => {
  const names = publicInterface().exports.filter((name) => !name.includes("."));
  expect(names).toEqual(["InputError", "Machine", "assemble", "explore"]);
});

it("gives each command an example, and the program a version", () => {
  expect(ge645(["--version"]).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  for (const command of makeProgram().commands) {
    let help = "";
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toContain(`\n  ge645 ${command.name()} `);
  }
});

describe("what was stored in format 1", () => {
  it("an object runs", () => {
    const machine = Machine.load({ object: text("logout_race.obj") });
    expect(machine.run()).toEqual({ stop: "halted", failures: [], warnings: [] });
  });

  it("a core image can be explored", async () => {
    const { verdict, failures } = await explore({ image: text("hyman.oct") });
    expect([verdict, failures[0].kind]).toEqual(["failure", "fault"]);
  });

  it("a saved machine runs on to the same end", () => {
    const machine = Machine.restore(readFileSync(sample("bank.saved")));
    expect(machine.run()).toEqual({ stop: "halted", failures: [], warnings: [] });
    expect(machine.takeOutput()).toMatch(/total +6000/);
  });

  it("a machine saved in mid-repeat, with a base's word in the index register, ends rightly", () => {
    const machine = Machine.restore(readFileSync(sample("repeat.saved")));
    expect(machine.run()).toEqual({ stop: "halted", failures: [], warnings: [] });
    expect(machine.takeOutput()).toContain("sum 63, x1 6");
  });

  it("a release's source still assembles if it now draws a warning", () => {
    const source = { path: "programs/old.alm", text: "lda 300000,dl" };
    expect(() => assemblePackageFile(source)).toThrow("18 bits");
    const { files } = [...releases()].at(-1);
    expect(assemblePackageFile(source, [], files).sections[0].length).toBeGreaterThan(0);
  });

  it.each(TOKENS)("the token %s leads to the same failure", (token, program, failure) => {
    const { stdout } = ge645(["run", program, "--replay", text(token).trim(), "--json"]);
    expect(JSON.parse(stdout).failures[0].message).toMatch(failure);
  });

  // Tokens count cycles, and where the words lie can change how many a path takes.
  it("the assembler and the linker make the same tapes of the release's software", () => {
    const { supervisors, files } = [...releases()].at(-1);
    const supervisor = builtSupervisor("corrected", supervisors);
    for (const [name, digest] of Object.entries(JSON.parse(text("tapes.json")))) {
      const units = [assembleBundled(requireBundled(name, files))];
      const software = { ...softwareToRun(units, {}), supervisor };
      const { records } = new Installation({ software, machine: { cpus: 2 } }).supervisor.tape;
      const hash = createHash("sha256").update(JSON.stringify(records)).digest("hex");
      expect([name, hash.slice(0, 16)]).toEqual([name, digest]);
    }
  });
});
