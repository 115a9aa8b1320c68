import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT } from "../support.js";
import { open } from "./helpers.js";

it.each([
  [2, 3],
  [3, 2],
])(
  "lets process %i win the stac, blocks process %i, and runs it all backwards",
  async (winner, loser) => {
    const { run, state, word, machine, monitor } = await open("contend");
    const start = state();
    await run("until rival", "process 3", "approach door", "process 2", "approach door");
    const door = monitor.installation.physical("door");
    const stac = { kind: "operand", access: "alter", address: door, words: 1 };
    expect([machine.request(0), machine.request(1), word("door")]).toEqual([stac, stac, 0]);
    const brink = state();

    expect(await run(`process ${winner}`, "cycle")).toContain(
      `000000000000 -> 00000000000${winner}`,
    );
    await run("step 3", `process ${loser}`, "cycle");
    expect(word("door")).toBe(winner);
    expect(await run("advance hcs$inward_call", "backtrace")).toMatch(
      /ring 0 +hcs\$inward_call.*\n.*ring 1 +ecm\$[^]*ring 1 +locker\$.*\n.*ring 32 +contend\$go_in/,
    );
    expect(await run("step 100000")).toContain("waiting in dis");
    expect(await run("info lock door")).toMatch(
      new RegExp(
        `held by process ${winner}.*\n  process ${loser} has asked to be signalled and is blocked`,
      ),
    );
    expect(await run("continue")).toMatch(
      new RegExp(`Process ${winner} is number 1.*\nProcess ${loser} is number 2`),
    );

    await run("watch door", "reverse-continue 4");
    expect(state() === brink).toBe(true);
    await run("reverse-continue");
    expect(state() === start).toBe(true);
  },
);

it("does what the manual's worked example shows (UPDATE=1 renews its numbers)", async () => {
  const manual = readFileSync(join(ROOT, "docs/debugger.md"), "utf8");
  const example = manual.slice(manual.indexOf("## Choose who wins")).split(/^## /m)[1];
  const shown = [...example.matchAll(/```text\n([^]*?)```/g)].map(([, block]) => block).join("");
  const { run } = await open("contend");
  // Moments and addresses move whenever the supervisor is edited; the words around them must not.
  const blurred = (line) =>
    line
      .replace(/[\d.]+/g, "#")
      .replace(/\s+/g, " ")
      .trim();
  const exchanges = shown.split(/^\(cpu \d\) /m).slice(1);
  expect(exchanges.length).toBeGreaterThan(10);
  let renewed = manual;
  for (const exchange of exchanges) {
    const [command, ...lines] = exchange.trimEnd().split("\n");
    const output = (await run(command)).split("\n");
    for (const line of lines.filter((line) => line.trim() !== "...")) {
      expect(output.map(blurred)).toContain(blurred(line));
      const at = output.findIndex((one) => blurred(one) === blurred(line));
      const [now] = output.splice(at, 1);
      renewed = renewed.replace(`\n${line}\n`, () => `\n${now}\n`);
    }
  }
  if (process.env.UPDATE) writeFileSync(join(ROOT, "docs/debugger.md"), renewed);
});
