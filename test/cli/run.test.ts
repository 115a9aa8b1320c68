import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { ge645, LONG, MAIN, scratchFolder } from "../support.js";

const { folder, write } = scratchFolder();
const other = scratchFolder();
const user = (body, name = "main") =>
  ` name ${name}\n include multics\n entry main\nmain: save\n${body}\n return\n end\n`;
const COUNTER = " aos count\n dis\ncount: dec 5\n end\n";

describe("run", () => {
  it("puts the console on standard output and the table on standard error", () => {
    const { status, stdout, stderr } = ge645(["run", "bank", "--cpus", "4"]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/total +6000/);
    expect(stderr).toMatch(/port wait\n( +\d +[\d,]+ +[\d,]+ +[\d.]+ .?s\n){4}.* emulated in /);
  });

  it("gives one JSON object, with dumps by address and by label", () => {
    const source = write("counter.alm", COUNTER);
    const flags = ["--bare", "--cpus", "3", "--json", "--dump", "count", "--dump", "10-11"];
    const { status, stdout } = ge645(["run", source, ...flags]);
    const report = JSON.parse(stdout);
    expect(status).toBe(0);
    expect(report).toMatchObject({ stop: "halted", instructions: 6, console: "", failures: [] });
    expect(report.dump).toEqual({
      "004002": "000000000010",
      "000010": "000000000000",
      "000011": "000000000000",
    });
    expect(report.processors[2]).toMatchObject({ instructions: 2, memoryCycles: 2 });
    expect(report.processors[2].portWaitMicroseconds).toBeGreaterThan(0);
  });

  it.runIf(LONG)("dumps by the lines of a file whose name has hyphens", () => {
    const source = write("two-word-run.alm", "first: dis\ndec 5\ndec 6\n");
    const dump = (range) => ge645(["run", source, "--bare", "--dump", range]).stdout;
    const [five, six] = ["004001 000000000005\n", "004002 000000000006\n"];
    expect(dump("two-word-run.alm:2")).toBe(five);
    expect(dump("two-word-run.alm:2-two-word-run.alm:3")).toBe(five + six);
    expect(dump("4001-two-word-run.alm:3")).toBe(five + six);
    expect(dump("first-two-word-run.alm:2")).toBe(`004000 000000616000\n${five}`);
  });

  it("runs a core image on as many processors as it has start addresses", () => {
    const image = write("two.oct", "1000 002000054000 000000616000\nstart 1000 1000\n");
    expect(ge645(["run", image, "--dump", "2000"]).stdout).toBe("002000 000000000002\n");
  });

  it.runIf(LONG)(
    "links sources with objects, and finds include files beside them and by -I",
    () => {
      write("near.incl.alm", " equ answer,42\n");
      const library = write(
        "library.alm",
        " include near\n segdef value\nvalue: dec 0\n zero 0,answer\n",
      );
      const object = join(folder, "library.obj");
      expect(ge645(["asm", library, "-o", object]).status).toBe(0);
      const elsewhere = other.write(
        "main.alm",
        user(" include near\n print (^d ^d),library$value+1,=v36/answer"),
      );
      expect(ge645(["run", elsewhere, object, "-I", folder]).stdout).toBe("42 42\n");
      expect(ge645(["disasm", object]).stdout).toMatch(/value:/);
    },
  );

  it("names the fault, process, ring, source line and instruction", () => {
    const { status, stderr } = ge645(["run", write("fault.alm", user(" div 0,dl"))]);
    expect(status).toBe(1);
    expect(stderr).toMatch(/process 2 \(fault\) in ring 32: divide check fault\n/);
    expect(stderr).toMatch(/fault.alm:5: div 0,dl\n +instruction 000000506007 +div 0,dl/);
  });

  it("stops a bare machine at a fault whose vector is empty", () => {
    const { status, stderr } = ge645(["run", "--bare", write("drl.alm", " nop\n drl\n")]);
    expect(status).toBe(1);
    expect(stderr).toMatch(/processor 0: derail fault[^]*drl.alm:2[^]*000000002000 +drl/);
  });

  it.each([
    [["bank_unlocked"], 1, "status"],
    [["deadlock"], 1, "deadlock"],
    [["bank", "--max-instructions", "250001"], 3, "limit"],
  ])("%j exits %i", (args, exit, stop) => {
    const { status, stdout } = ge645(["run", ...args, "--json"]);
    expect([status, JSON.parse(stdout).stop]).toEqual([exit, stop]);
    if (stop === "limit") expect(JSON.parse(stdout).instructions).toBe(250001);
  });

  it("never lets the guest's control characters reach the terminal", () => {
    const text = "text: vfd 9/7,9/27,a18/[2,a9/J,9/155,9/13,9/7";
    const source = write("escape.alm", user(` print (^a),text\n return\n${text}`));
    for (const flags of [[], ["--json"]]) {
      const { stdout } = ge645(["run", source, ...flags]);
      expect(stdout).toContain("[2J");
      expect(stdout).not.toMatch(/[^\n\P{Cc}]/u);
    }
  });

  it.runIf(LONG)("delivers a thousand piped characters to the guest in order", () => {
    const echo = user(`
        temp    line(32),text(32),code
read:   invoke  hcs$read_line,line,code
        szn     code
        tnz     done
        lda     15,dl
        sta     text
        eax1    31
copy:   lda     line-1,x1
        sta     text,x1
        sblx1   1,du
        tnz     copy
        invoke  hcs$write,text
        tra     read
done:   null`);
    const input = Array.from({ length: 100 }, (_, n) => `line ${1000 + n}\n`).join("");
    expect(ge645(["run", write("echo.alm", echo)], { input }).stdout).toBe(input);
  });

  it("stops at Ctrl-C with status 130", async () => {
    const source = write("spin.alm", user(" print (spinning)\n tra *"));
    const child = spawn(process.execPath, [MAIN, "run", source]);
    await once(child.stdout, "data");
    child.kill("SIGINT");
    expect((await once(child, "exit"))[0]).toBe(130);
  });
});

describe("boot", () => {
  it.runIf(LONG)("obeys piped commands, the last with no newline, the same way every time", () => {
    const source = write("my prog.alm", user(" print (mine)"));
    const session = () => ge645(["boot", source], { input: "run my_prog\r\ntime\nrun hello" });
    const { status, stdout } = session();
    expect(status).toBe(0);
    expect(stdout).toMatch(/> run my_prog\nmine\n> time\n1967.*\n> run hello\nHello.*\n> \n$/);
    expect(session().stdout).toBe(stdout);
  });

  it.runIf(LONG)("reads commands while a program keeps the typewriter busy", () => {
    const source = write("chatter.alm", user("again: print (tick)\n tra again"));
    const { status, stdout } = ge645(["boot", source], { input: "run chatter &\ntime\n" });
    expect([status, /1967/.test(stdout)]).toEqual([0, true]);
  });

  it("shuts down on empty input", () => expect(ge645(["boot"]).status).toBe(0));

  it.runIf(LONG)("gives the prompt back from a deadlock, and carries on after a failure", () => {
    const input = "run deadlock\nrun bank_unlocked\nrun hello\nshutdown\nrun hello\n";
    const { status, stdout, stderr } = ge645(["boot"], { input });
    expect(status).toBe(0);
    expect(stderr).toContain("a cycle of waits");
    expect(stdout).toMatch(/QUIT[^]*logged out with status 1[^]*Hello.*\n> shutdown\n$/);
  });

  it.runIf(LONG)("quits the running program at Ctrl-C, and exits at the prompt", async () => {
    const source = write("busy.alm", user(" print (spinning)\n tra *"));
    const child = spawn(process.execPath, [MAIN, "boot", source]);
    let output = "";
    child.stdout.on("data", (data) => (output += data));
    const until = async (pattern) => {
      while (!pattern.test(output)) await once(child.stdout, "data");
    };
    child.stdin.write("run busy\n");
    await until(/spinning\n/);
    child.kill("SIGINT");
    await until(/QUIT.*\n> /);
    child.stdin.write("ps\n");
    await until(/32 quit .*\n> /);
    child.kill("SIGINT");
    expect((await once(child, "exit"))[0]).toBe(130);
  });
});

describe("programs", () => {
  it.runIf(LONG)("lists a line each, and prints one", () => {
    const lines = ge645(["programs"]).stdout.trimEnd().split("\n");
    expect(lines.length).toBeGreaterThan(12);
    expect(lines.filter((line) => !/^\w+ {2,}\S/.test(line))).toEqual([]);
    expect(ge645(["programs", "hello"]).stdout).toContain("entry   main");
  });

  it.runIf(LONG).each(["bank", "subsystem"])(
    "copies %s so that it runs, and never overwrites",
    (name) => {
      const cwd = mkdtempSync(join(folder, name));
      expect(ge645(["programs", name, "--copy"], { cwd }).status).toBe(0);
      const files = readdirSync(cwd).filter((file) => !file.endsWith(".incl.alm"));
      expect(ge645(["run", ...files], { cwd }).status).toBe(0);
      const before = readFileSync(join(cwd, files[0]));
      expect(ge645(["programs", name, "--copy"], { cwd }).status).toBe(2);
      expect(readFileSync(join(cwd, files[0]))).toEqual(before);
    },
  );
});
