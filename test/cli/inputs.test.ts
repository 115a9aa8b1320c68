import { describe, expect, it } from "vitest";
import { readText } from "../../cli/files.js";
import { readInput } from "../../cli/inputs.js";
import { bundledFiles, bundledPrograms } from "../../host/link/bundled.js";
import { assemble, Machine } from "../../index.js";
import { decodeText } from "../../text/decode.js";
import { PERFETTO, SAMPLES, SOURCE } from "../samples-of-kinds.js";
import { scratchFolder } from "../support.js";

const { write } = scratchFolder();

describe("padding", () => {
  const paddings = ["\x1a".repeat(87), "\0".repeat(4000), `\x1a${"\0".repeat(50)}`, "\x1a\r\n"];
  it.each(paddings.map((padding, n) => [n, padding]))("of sort %i is dropped", (_, padding) => {
    for (const encoding of ["utf8", "utf16le"]) {
      expect(decodeText(Buffer.from(SOURCE + padding, encoding), "t")).toBe(SOURCE);
    }
    const saved = (text) => `\ufeff${text.replaceAll("\n", "\r\n")}${padding}`;
    const whole = assemble(saved(" include part\n"), { include: () => saved(SOURCE) });
    for (const program of [
      whole,
      { object: saved(whole.object) },
      { image: saved(SAMPLES.image) },
    ]) {
      const machine = Machine.load(program);
      machine.run();
      expect(machine.read(0o4003)).toBe(5);
    }
  });

  it("is dropped between files that were joined, and kept in a string", () => {
    const text = ' aci "a\0b"\n\x1a\x1a dis\n';
    expect(decodeText(Buffer.from(text), "t")).toBe(' aci "a\0b"\n dis\n');
  });
});

describe("a file of another kind", () => {
  const numbered = SOURCE.split("\n").map((line, n) => `    ${n + 1}\t${line}`);
  const crlf = Buffer.from(SAMPLES.machine).toString("latin1").replaceAll("\n", "\r\n");

  it.each([
    ["is a saved machine", SAMPLES.machine],
    ["is an assembly listing", SAMPLES.listing],
    ["is an assembly listing", SAMPLES.listing.split("\n\n")[1]],
    ["is a numbered listing", numbered.join("\n")],
    ["is a timeline", SAMPLES.timeline],
    ["is a timeline", PERFETTO],
    ["is a JSON report", SAMPLES.report],
    ["CRLF", Buffer.from(crlf, "latin1")],
  ])("is named: %s", (name, contents) => {
    for (const extension of ["alm", "obj", "oct"]) {
      expect(() => readInput(write(`x.${extension}`, contents))).toThrow(name);
    }
    write("x.incl.alm", contents);
    expect(() => readInput(write("y.alm", " include x\n"))).toThrow(name);
  });

  it("is named where a script, a source or a machine was wanted", () => {
    expect(() => readText(write("script", SAMPLES.object))).toThrow("is an object file");
    expect(() => assemble(SAMPLES.image)).toThrow("is a core image");
    expect(() => Machine.load({ image: SAMPLES.object })).toThrow("is an object file");
    expect(() => Machine.restore(Buffer.from(SAMPLES.object))).toThrow("but an object file");
    expect(() => Machine.restore(Buffer.from(crlf, "latin1"))).toThrow("CRLF");
  });

  it("is run if it can be, whatever its name", () => {
    expect(readInput(write("image.txt", SAMPLES.image)).kind).toBe("image");
    expect(readInput(write("source.oct", SOURCE)).assembled).toBe(true);
  });

  it("is never a bundled source", () => {
    for (const { path, text } of bundledPrograms().flatMap(bundledFiles)) {
      expect(decodeText(Buffer.from(text), path, [])).toBe(text);
    }
  });
});
