import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { explore, Machine } from "../../index.js";
import { ge645, ROOT } from "../support.js";
import { publicInterface } from "./interface.js";

const sample = (name) => join(ROOT, "test/samples/1", name);
const text = (name) => readFileSync(sample(name), "utf8");

it("keeps every export, flag and entry that has been released", () => {
  const now = publicInterface();
  for (const [kind, names] of Object.entries(JSON.parse(text("interface.json")))) {
    expect(now[kind]).toEqual(expect.arrayContaining(names));
  }
});

it("exports nothing by accident", () => {
  const names = publicInterface().exports.filter((name) => !name.includes("."));
  expect(names).toEqual(["InputError", "Machine", "assemble", "explore"]);
});

it("gives each command an example, and the program a version", () => {
  expect(ge645(["--version"]).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  for (const name of new Set(publicInterface().flags.map((flag) => flag.split(" ")[0]))) {
    expect(ge645([name, "--help"]).stdout).toContain(`\n  ge645 ${name} `);
  }
});

describe("what was stored in format 1", () => {
  it("an object runs", () => {
    const machine = Machine.load({ object: text("logout_race.obj") });
    expect(machine.run()).toEqual({ stop: "halted", failures: [] });
  });

  it("a core image can be explored", async () => {
    const { verdict, failures } = await explore({ image: text("hyman.oct") });
    expect([verdict, failures[0].kind]).toEqual(["failure", "fault"]);
  });

  it("a saved machine runs on to the same end", () => {
    const machine = Machine.restore(readFileSync(sample("bank.saved")));
    expect(machine.run()).toEqual({ stop: "halted", failures: [] });
    expect(machine.takeOutput()).toMatch(/total +6000/);
    expect(machine.instructions).toBe(1354070);
  });

  it.each([
    ["logout_race.obj", "logout_race.txt", "status", 18805],
    ["hyman.oct", "hyman.txt", "fault", 45],
  ])("a token replays %s to the same instruction", (program, token, stop, instructions) => {
    const { stdout } = ge645(["run", sample(program), "--replay", text(token).trim(), "--json"]);
    expect(JSON.parse(stdout)).toMatchObject({ stop, instructions });
  });
});
