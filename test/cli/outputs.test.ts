import { lstatSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { asmCommand } from "../../cli/commands/asm.js";
import { checkOutput, readText, writeOutput } from "../../cli/files.js";
import { machineOptions, withMachineOptions } from "../../cli/options.js";
import { kindOfBytes } from "../../text/decode.js";
import { Command } from "commander";
import { ge645, scratchFolder } from "../support.js";
import { Machine } from "../../index.js";
import { SAMPLES, SOURCE } from "../samples-of-kinds.js";

const { folder, write } = scratchFolder();
const source = write("b.alm", SOURCE);
const at = (name) => join(folder, name);
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

describe("asm", () => {
  /** The kinds of what it prints. */
  function asm(...args) {
    const printed = [];
    vi.spyOn(process.stdout, "write").mockImplementation((text) => printed.push(text) > 0);
    asmCommand().parse([source, ...args], { from: "user" });
    return printed.map((text) => kindOfBytes(Buffer.from(text)));
  }

  it.each([
    ["1.obj", [], "object", []],
    ["2.obj", ["--listing"], "object", ["listing"]],
    ["3.obj", ["--listing", "--oct"], "object", ["listing", "image"]],
    ["4.oct", ["--oct"], "image", []],
    ["5.oct", ["--listing", "--oct"], "image", ["listing"]],
    ["6.list", ["--listing"], "listing", []],
    ["7.list", ["--listing", "--oct"], "listing", ["image"]],
  ])("-o %s %j", (name, flags, written, printed) => {
    expect(asm("-o", at(name), ...flags)).toEqual(printed);
    expect(kindOfBytes(readFileSync(at(name)))).toBe(written);
  });

  it("gives -o - one thing", () => {
    expect(asm("-o", "-")).toEqual(["object"]);
    expect(asm("-o", "-", "--oct")).toEqual(["image"]);
    expect(() => asm("-o", "-", "--listing")).toThrow("mixed up");
  });

  it("marks the image of a supervised program, which is then not run", () => {
    const { stdout: image } = ge645(["asm", "hello", "--oct"]);
    expect(() => Machine.load({ image })).toThrow("only the text section");
  });

  it("can be piped into run", () => {
    const { stdout: input } = ge645(["asm", source, "-o", "-"]);
    expect(ge645(["run", "-", "--dump", "n"], { input }).stdout).toContain("000000000005");
  });
});

describe("an output", () => {
  const kinds = Object.keys(SAMPLES);
  it.each(kinds)("replaces a file of the kind %s only with another", (old) => {
    for (const kind of kinds) {
      const path = write(`${old}-${kind}`, SAMPLES[old]);
      const replace = () => writeOutput(path, SAMPLES[kind]);
      if (kind === old && old !== "source") expect(replace).not.toThrow();
      else expect(replace).toThrow("delete it first");
      expect(readFileSync(path).equals(Buffer.from(SAMPLES[old]))).toBe(true);
    }
  });

  it("spares a scrap of source, through a link too, before the work is done", () => {
    symlinkSync(write("scrap.incl.alm", " nop\n"), at("scrap.html"));
    expect(() => checkOutput(at("scrap.html"))).toThrow("it is ALM source");
  });

  it("goes through a chain of dangling links", () => {
    mkdirSync(at("sub"));
    symlinkSync("sub/second", at("first"));
    symlinkSync("../third", at("sub/second"));
    writeOutput(at("first"), SAMPLES.object);
    expect(lstatSync(at("first")).isSymbolicLink()).toBe(true);
    expect(readFileSync(at("third"), "utf8")).toBe(SAMPLES.object);
  });

  it("is refused at a link that leads nowhere, and at - for a saved machine", () => {
    symlinkSync("none/x", at("lost"));
    symlinkSync("round", at("round"));
    expect(() => checkOutput(at("lost"))).toThrow("no such file");
    expect(() => checkOutput(at("round"))).toThrow("circle");
    expect(() => writeOutput("-", SAMPLES.machine)).toThrow("standard output");
  });

  it("can be under ~/, as an input can", () => {
    vi.stubEnv("HOME", folder);
    writeOutput("~/m.saved", SAMPLES.machine);
    expect(kindOfBytes(readFileSync(at("m.saved")))).toBe("machine");
    expect(readText("~/b.alm")).toBe(SOURCE);
  });
});

it.each([
  ["--memory 32K", { wordsPerController: 32768 }],
  ["--memory 64k", { wordsPerController: 65536 }],
  ["--memory 128", { wordsPerController: 131072 }],
  ["--interleave off", { interleave: 1 }],
  ["--seed 10,000,000", { seed: 10_000_000 }],
  ["--seed 3 --seed none", {}],
])("takes %s, as the manual spells it", (text, options) => {
  const command = withMachineOptions(new Command()).parse(text.split(" "), { from: "user" });
  expect(machineOptions(command.opts())).toEqual(options);
});
