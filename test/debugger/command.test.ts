import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { pipedLines } from "../../cli/piped-lines.js";
import { ge645, LONG, MAIN, scratchFolder } from "../support.js";
import { CONSOLE, open, RACE } from "./helpers.js";

const { folder, write } = scratchFolder();
const race = write("race.alm", RACE);
const endless = write("endless.oct", "4000 004010054000 004000710000\nstart 4000\n");
const debug = (args, input = "") => ge645(["debug", ...args], { input, env: { FORCE_COLOR: "1" } });

describe("ge645 debug", () => {
  it("obeys a pipe, the last line unended, and leaves without running on", () => {
    const { status, stdout, stderr } = debug(
      [race, "--dump", "count"],
      "cpu 1\n\nstep 5\nexamine count",
    );
    expect([status, stderr]).toEqual([0, ""]);
    expect(stdout).toMatch(/\n004011 {2}000000000001 {2}count\n004011 000000000001\n$/);
    expect(stdout).not.toContain("\x1b");
  });

  it.runIf(LONG)("prints only JSON on standard output, with the console as of that moment", () => {
    const { status, stdout, stderr } = debug(["hello", "--json"], "c\nrc\nc\n");
    const { instructions, console, stop } = JSON.parse(stdout);
    expect([status, stop, console]).toEqual([0, "halted", "Hello from the GE-645.\n"]);
    expect(instructions).toBe(JSON.parse(ge645(["run", "hello", "--json"]).stdout).instructions);
    expect(stderr).toContain("The machine has halted");
  });

  it.each([
    { status: 0, args: [race], input: "", says: "moment 0" },
    {
      status: 1,
      args: [race, "-e", "c", "-e", "assert count == 6", "-e", "echo on"],
      says: "-e:2: assertion failed",
    },
    { status: 1, args: [write("drl.alm", "bare\n drl\n")], input: "c", says: "derail" },
    {
      status: 2,
      args: [race, "-x", write("typo", "step\nstpe\necho on\n")],
      says: "typo:2: there is no command",
    },
    { status: 2, args: [race], input: `save ${race}`, says: "it is one of the inputs" },
    {
      status: 3,
      args: [endless, "--max-instructions", "50", "--json"],
      input: "c\nstep",
      says: '"instructions": 50',
    },
  ])("exits with $status when it says $says", ({ status, args, input, says }) => {
    const result = debug(args, input);
    expect(result.stdout + result.stderr).toContain(says);
    expect(result.stdout).not.toMatch(/^on$/m);
    expect(result.status).toBe(status);
  });

  it.runIf(LONG)(
    "finishes identically from a machine saved in mid-instruction with output pending",
    () => {
      const file = join(folder, "saved machine");
      const first = debug(
        ["contend", "--cpus", "3", "--seed", "4", "--json"],
        `until locker$reset process 3\ncycle all 7\ninfo interrupts\nsave ${file}\ncontinue`,
      );
      expect(JSON.parse(first.stdout).processors).toHaveLength(3);
      expect(first.stderr).toMatch(/next +\w[^]*The GIOC goes on/);
      const again = `restore ${file}\nsave ${file}\nrestore ${file}\ncontinue`;
      expect(debug([race, "--cpus", "1", "--json"], again).stdout).toBe(first.stdout);
      expect(debug([file, "--json"], "continue").stdout).toBe(first.stdout);
    },
  );

  it("obeys -e and -x in the order given, and can save over the machine it opened", () => {
    const file = join(folder, "m.saved");
    const script = write("second", "echo second\n");
    const { stdout } = debug([
      race,
      "-e",
      "echo first",
      "-x",
      script,
      "-e",
      `save ${file}`,
      "-e",
      "echo third",
      "-x",
      script,
    ]);
    expect(stdout).toMatch(/first\nsecond\n[^]*third\nsecond\n$/);
    const again = debug([file], `step\nsave ${file}\nrestore ${file}\nassert moment > 0`);
    expect([again.status, again.stderr]).toEqual([0, ""]);
  });

  it.runIf(LONG)("opens a saved machine by a quoted ~/, and it or a source from a pipe", () => {
    const env = { ...process.env, HOME: folder, USERPROFILE: folder };
    const input = " bare\n lda 5,dl\n dis\n";
    ge645(["debug", "-", "-e", "step", "-e", "save ~/home.saved"], { env, input });
    const saved = readFileSync(join(folder, "home.saved"));
    for (const path of ["~/home.saved", "-"]) {
      const { status, stderr } = ge645(["debug", path, "-e", "assert a == 5"], {
        env,
        input: saved,
      });
      expect([status, stderr]).toEqual([0, ""]);
    }
  });

  it("stops a long command at Ctrl-C, and obeys the next", async () => {
    const child = spawn(process.execPath, [MAIN, "debug", endless]);
    let output = "";
    child.stdout.on("data", (data) => (output += data));
    const printed = async (text) => {
      while (!output.includes(text)) await once(child.stdout, "data");
      output = "";
    };
    try {
      child.stdin.write("goto 20000000\n");
      for (const command of ["continue", "reverse-continue"]) {
        child.stdin.write(`rwatch 7777\necho off we go\n${command}\n`);
        await printed("off we go");
        child.kill("SIGINT");
        await printed("Interrupted.");
      }
      child.stdin.end("assert moment > 0\n");
      expect(await once(child, "exit")).toEqual([0, null]);
    } finally {
      child.kill("SIGKILL");
    }
  });

  it.runIf(LONG)("follows a replay token to its failure, and says when a step leaves it", () => {
    const { failures } = JSON.parse(ge645(["explore", "hyman", "--json", "--jobs", "1"]).stdout);
    const commands = "step\necho ON\ncpu 1\nstep 30\nreverse-step 30\nforget\ncontinue";
    const { status, stdout } = debug(["hyman", "--replay", failures[0].replay], commands);
    expect(stdout.split("ON").map((part) => part.includes("leaves the token's"))).toEqual([
      false,
      true,
    ]);
    expect(stdout).toContain(failures[0].message);
    expect(status).toBe(1);
  });

  it.runIf(LONG)("boots to the operator's prompt, and takes commands there", () => {
    const { stdout } = debug(["hello", "--console"], "break main\ntype run hello\nc\nc");
    expect(stdout).toMatch(/waiting for the console[^]*Breakpoint 1: hello\$main[^]*Hello from/);
  });

  it("traces each new step once", () => {
    const traced = (input) => debug([race, "--trace"], input).stdout.match(/^ *\d.*sblx1.*/gm);
    expect(traced("step all 20\nreverse-continue\ncontinue")).toHaveLength(6);
  });
});

describe("piped commands", () => {
  async function linesOf(...chunks) {
    const lines = [];
    for await (const some of pipedLines(chunks.map((chunk) => Buffer.from(chunk))))
      lines.push(...some);
    return lines;
  }

  it.each([
    ["LF", ["step\nx ", "é\n"]],
    ["a CRLF in two pieces", ["step\r", "\nx é\r\n"]],
    ["CR", ["step\rx é\r"]],
    ["a byte-order mark and a hard space", ["\ufeffstep\nx\u00a0é\n"]],
    ["no last line end", ["step\nx é"]],
    ["NULs in a chunk of their own", ["step\nx é\n", "\0".repeat(9)]],
    ["NULs where files were joined", ["step\n", "\0\0\0", "x é\n"]],
    ["a Ctrl-Z at the end", ["step\r\nx é\r\n\x1a"]],
    ["NULs at the end", ["step\nx é\n", Buffer.alloc(500)]],
    ["Latin-1", [Buffer.from("step\nx é\n", "latin1")]],
    ["UTF-16", [Buffer.from("\ufeffstep\r\n", "utf16le"), Buffer.from("x é\r\n", "utf16le")]],
  ])("may come with %s", async (_, chunks) => {
    expect(await linesOf(...chunks)).toEqual(["step", "x é"]);
  });

  it("deliver a thousand typed characters in order", async () => {
    const source = CONSOLE.replace("line,12/8", "line,12/1001").replace(
      "bss     ,2",
      "bss     ,251",
    );
    const { run, machine, monitor } = await open(source);
    const text = Array.from({ length: 1000 }, (_, n) =>
      String.fromCharCode(97 + ((n * n) % 23)),
    ).join("");
    await run(`type ${text}`, "continue");
    const line = monitor.installation.physical("line");
    const codes = [...machine.core.slice(line, line + 250)].flatMap((word) =>
      [27, 18, 9, 0].map((bit) => Math.floor(word / 2 ** bit) % 512),
    );
    expect(String.fromCharCode(...codes)).toBe(text);
  });
});
