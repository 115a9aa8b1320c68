import { expect, it } from "vitest";
import { assemble, Machine } from "../../index.js";
import { ge645, scratchFolder } from "../support.js";

const { write } = scratchFolder();
const PRIMED = `
        include multics
        entry   main
        firstref prime
main:   save
        print   (ready = ^d),lp|ready
        szn     lp|ready
        tze     *+2
        tra     absent$place
        return
prime:  aos     lp|ready
        short_return
        use     own
ready:  dec     0
        join    /link/own
        end
`;
const primed = write("primed.alm", PRIMED);

it("names the flag to one who has left it out", () => {
  const { status, stderr } = ge645(["run", primed]);
  expect(status).toBe(2);
  expect(stderr).toMatch(/warning: .*--dynamic[^]*error: .*no segment absent; with --dynamic/);
});

it("replays a token of a dynamic search with no flag", () => {
  const found = ge645(["explore", primed, "--dynamic", "--jobs", "1", "--json"]);
  const [{ replay, message }] = JSON.parse(found.stdout).failures;
  expect(message).toMatch(/linkage error: .*absent\$place/);
  const again = ge645(["run", primed, "--replay", replay, "--json"]);
  expect(JSON.parse(again.stdout)).toMatchObject({ failures: [{ message }], warnings: [] });
  const program = assemble(PRIMED, { path: "primed.alm" });
  expect(() => Machine.load(program, { replay, dynamic: false })).toThrow(/made with --dynamic/);
});

it("reports a linkage error at the console, and finds no other program's names", () => {
  const other = write("other.alm", " entry main\nmain: tra hello$main\n end\n");
  const { stdout } = ge645(["boot", other, "--dynamic"], { input: "run other\nrun hello\n" });
  expect(stdout).toMatch(/of other failed in ring 32 at .*: linkage error\.[^]*Hello/);
});

it("goes on from a machine that was saved at any point of the linking", () => {
  const program = assemble(PRIMED, { dynamic: true });
  expect(program.warnings).toEqual([]);
  const machine = Machine.load(program, { dynamic: true });
  const saved = [];
  while (machine.run({ instructions: 3500 }).stop === "limit") saved.push(machine.snapshot());
  expect(saved.length).toBeGreaterThan(2);
  for (const bytes of saved) {
    const copy = Machine.restore(bytes);
    expect(copy.run().failures[0].message).toMatch(/linkage error: .*absent\$place/);
    expect(copy.takeOutput()).toMatch(/^ready = 1\n/);
    expect(copy.instructions).toBe(machine.instructions);
  }
});

it("starts the monitor in a firstref that comes before the entry, and shows the links", () => {
  const { stdout } = ge645(["debug", primed, "--dynamic"], { input: "info links\n" });
  expect(stdout).toMatch(/prime: aos[^]*<absent>\|\[place\] +unmade[^]*its primed\$prime/);
});

it("traces a firstref back to the use that began it, and steps over both", () => {
  const user = write(
    "user.alm",
    " entry main\nmain: save\n call inner\n return\ninner: save\n lda table$x\n nop\n return\n end\n",
  );
  const table = write(
    "table.alm",
    " segdef x\n firstref prime\nprime: short_return\nx: dec 3\n end\n",
  );
  const debug = (input) => ge645(["debug", user, table, "--dynamic"], { input }).stdout;
  expect(debug("break prime\ncontinue\nbt\n").match(/(?<=^#\d.* )\w+\.alm:\d+/gm)).toEqual([
    "table.alm:3",
    "user.alm:6",
    "user.alm:3",
  ]);
  expect(debug("break user.alm:6\ncontinue\nnext\n")).toMatch(/user.alm:7 +nop\n.*\n.*a=0+3/);
});

it("refuses the flag for a bare program", () => {
  const { status, stderr } = ge645(["run", "lost_update", "--dynamic"]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/--dynamic needs the supervisor/)]);
});
