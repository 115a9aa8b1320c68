import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { run } from "./rig.js";

const program = (name) =>
  readFileSync(new URL(`../../programs/${name}.alm`, import.meta.url), "utf8");

it.each([null, 1, 2])("on four processors only lda and sta lose updates (seed %s)", (seed) => {
  const { machine, stop, word } = run(program("stac_counter"), { cpus: 4, seed });
  expect([stop.reason, word("locked"), word("atomic")]).toEqual(["halted", 4000, 4000]);
  expect(word("racy")).toBeLessThan(4000);
  expect(machine.takeOutput()).toBe(
    `4000 under a stac lock\n4000 by aos\n${String(word("racy")).padStart(4)} by lda and sta\n`,
  );
});

it("the manual's table of interference is what the program gives", () => {
  const manual = readFileSync(new URL("../../docs/machine.md", import.meta.url), "utf8");
  const rows = [1, 2, 4, 7].map((cpus) => {
    const cells = [1, 2, 4].flatMap((interleave) => {
      const { machine } = run(program("interference"), { cpus, interleave });
      machine.run();
      const wait = machine.processors.reduce((sum, { portWait }) => sum + portWait, 0);
      return [Math.round(machine.instructions / 1000), `${Math.round(wait / cpus / 1e7)}%`];
    });
    return `| ${[cpus, ...cells].join(" | ")} |`;
  });
  expect(rows.filter((row) => !manual.replace(/ +/g, " ").includes(row))).toEqual([]);
});
