import { describe, expect, it } from "vitest";
import { assemble, Machine } from "../../index.js";
import { heldLocks } from "../../host/inspect/held-locks.js";
import { bundledPrograms } from "../../host/link/bundled.js";
import { ge645, install, scratchFolder, someOf } from "../support.js";

const { write } = scratchFolder();

/** Statements are separated by semicolons. The body begins at line 10. */
const source = (body, shared = "h: bss ,4") =>
  (
    ` include multics;entry main;temp id,code,own(4);tempd p;shared s;g: bss ,4;${shared}\n` +
    ` sharedend;main: save;${body};end`
  ).replaceAll(";", "\n ");
const load = (text, options) => Machine.load(assemble(text, { path: "t.alm" }), options);
const run = (body, shared) => load(source(body, shared)).run();
/** Without the lines that give addresses and instructions. */
const said = (list) => list.map(({ message }) => message.replace(/\n +(at|instruction) .*/g, ""));
const warned = (body, shared) => said(run(body, shared).warnings);
const failed = (body) => said(run(body).failures);
const like = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

describe("a refusal that goes unheeded", () => {
  it("is named, with its line and the cure", () => {
    expect(run("unlock g;return").stop).toBe("halted");
    expect(warned("unlock g;return")).toEqual([
      "the Locker refuses a call for s$g with locker.not_holder, and process 2 goes on just as if " +
        "it had not; only the process that has locked it can unlock it, and only once\n" +
        "    t.alm:10: unlock g",
    ]);
  });

  it.each([
    ["lock g;lock g;unlock g;tnz *+1;return", /held_by_caller.*\n.*:11: lock g$/],
    ["unlock g;print (hi);szn id;tze *+1;return", /not_holder/],
    ["unlock g;call f;return;f: save;return", /not_holder/],
    ["tsx7 f;return;f: unlock g;tra 0,x7", /:12: f: unlock g$/],
    ["point p,g;invoke locker$reset,p,code;return", /:11: invoke/],
    ["point p,g;invoke locker$reset,p;return", /:11: invoke/],
    ["spawn f,id;await id;return;f: save;unlock g;return", /process 3 goes on/],
    [
      "point p,t;lock (p,*);unlock (p,*);return;t: bss ,4",
      /bad_argument.*four words in a shared block\n.*:11: lock \(p,\*\)$/,
    ],
  ])("is found in %s", (body, pattern) => expect(warned(body)).toEqual(like(pattern)));

  it.each([
    "unlock g;tnz *+1;return",
    "unlock g;cmpa locker.not_holder,dl;return",
    "unlock g;sta code;return",
    "unlock g;print (hi);cmpa 0,dl;return",
    "unlock g;print (^d),.status;return",
    "tsx7 f;tze *+1;return;f: unlock g;tra 0,x7",
    "unlock g;call f;return;f: save;sta code;return",
    "point p,g;invoke locker$reset,p,code;print (hi);szn code;return",
    "point p,g;invoke locker$reset,p,h;return",
    "point p,g;invoke locker$reset,p,own+1;eax1 1;szn own,x1;return",
    'unlock g;return " explore: expect lock',
  ])("is not found in %s", (body) => expect(warned(body)).toEqual([]));
});

describe("a lock", () => {
  it("in a stack is named once", () => {
    expect(warned("point p,own;lock (p,*);unlock (p,*);return")).toEqual(
      like(/^a lock in a stack keeps nobody out.*shared block\n.*:11: lock/),
    );
  });

  it("that is held at a good end is named, with the line of the end", () => {
    expect(warned("lock g;eax1 4;lock (h,x1);logout", "h: bss ,8")).toEqual(
      ["s$g", "s$h+4"].map(
        (name) =>
          `process 2 ends while it holds the lock ${name}; unlock it first\n    t.alm:13: logout`,
      ),
    );
    expect(warned("lock g;logout =1")).toEqual([]);
  });

  it("is not confused with a process's id and its channel", () => {
    const body =
      "invoke hcs$process_id,h;invoke ecm$create_ev_chn,h+2,=v36/mode.queue,code;lock g;return";
    const installation = install(source(body));
    installation.run();
    const names = heldLocks(installation.supervisor).map(({ lock }) =>
      installation.symbols.nameOf(lock),
    );
    expect(names).toEqual(["s$g"]);
  });

  it("that nobody waits for is listed by the monitor, which warns at the end", () => {
    const path = write("held.alm", source("lock g;l: return"));
    const orders = ["until l", "info locks", "continue"].flatMap((order) => ["-e", order]);
    const { stdout } = ge645(["debug", path, ...orders]);
    expect(stdout).toMatch(/The lock s\$g .* is held by process 2, [^]*warning: process 2 ends/);
  });
});

describe("a failure", () => {
  it.each([
    ["invoke locker$wait,p,code", "the gate takes 4 arguments, and got 2"],
    ["invoke locker$reset,p,p,p", "the gate takes 1 to 2 arguments, and got 3"],
    ["invoke hcs$process_id,=5", "argument 1 must be 1 word that the caller can write, and got t$"],
    ["call hcs$process_id(l);even;l: zero 2,0;dec 0,0,0", "no plain its pointer for it"],
    ["call hcs$process_id(l);even;l: zero 3,0", "begins with 3, which is not twice a count"],
    ["call hcs$process_id(p+1)", "which is odd or cannot be read"],
    ["lda 33,dl;sta own;invoke wc$wait,own,own,code", "argument 1 must be a list of up to 32"],
  ])("in the arguments of %s says what the gate wanted", (body, words) => {
    expect(failed(`${body};return`)).toEqual([expect.stringContaining(words)]);
  });

  it("inside the library leads with the user's line", () => {
    expect(failed("call f;print (hi);return;f: sti sp|0;short_return")).toEqual(
      like(/hcs\$write\n +t.alm:11: print \(hi\)\n +inside that call, at ioa_[^]*store into sp\|0/),
    );
    expect(failed("invoke timer_$sleep,(l,*);return;even;l: its 150,0")).toEqual(
      like(/^.*\n +t.alm:10: invoke timer_.*\n +inside that call, at timer_\$sleep/),
    );
  });

  it("for want of a save or a return says so", () => {
    expect(failed("spawn f,id;await id;return;f: return")).toEqual(like(/begin .* with save$/));
    expect(failed("print (hello)")).toEqual(like(/is a return or a tra missing before it\?$/));
  });
});

describe("a run that is cut short", () => {
  it("says where each process was, and who was spinning", () => {
    const body =
      "spawn a,id;spawn b,id;spawn c,id;await id;return;a: szn g;tze a;b: aos h;tra b;c: tra c";
    const { stop, warnings } = load(source(body)).run({ instructions: 300_000 });
    expect([stop, ...new Set(warnings.map(({ kind }) => kind))]).toEqual(["limit", "unfinished"]);
    expect(said(warnings)).toEqual(
      like(
        /^process 2 \(t\) waits for process 5 to end\n.*:13: await id$/,
        /^process 3 \(t\) is spinning.*\n.*:1[56]:/,
        /^process 4 \(t\) is (running|ready)\n.*:1[78]:/,
        /^process 5 \(t\) is spinning.*\n.*:19: c: tra c$/,
      ),
    );
  });

  it("does the same for bare processors", () => {
    const path = write("bare.alm", " bare\nstart0: tra start0\nstart1: dis\n end");
    const { status, stderr } = ge645(["run", path, "--strict", "--max-instructions", "100"]);
    expect(status).toBe(3);
    expect(stderr).toMatch(/processor 0 is spinning[^]*:2: start0[^]*processor 1 has stopped/);
  });
});

describe("the command", () => {
  const path = write("slip.alm", source("setlp;getlp;unlock g;return"));

  it("gives the assembler's warnings and the run's, and fails only under --strict", () => {
    const { status, stdout, stderr } = ge645(["run", path, "--json"]);
    expect(status).toBe(0);
    expect(JSON.parse(stdout).warnings.map(({ kind }) => kind)).toEqual(["assembler", "lock"]);
    expect(stderr.match(/warning:/g)).toHaveLength(2);
    expect(ge645(["run", path, "--strict"]).status).toBe(1);
    expect(ge645(["run", "hello", "--strict"]).status).toBe(0);
  });

  it("warns once at the console", () => {
    const { stderr } = ge645(["boot", path], { input: "run slip\nps\nshutdown\n" });
    expect(stderr.match(/warning: the Locker refuses/g)).toHaveLength(1);
  });
});

// A lab begins with a mistake, which may rightly draw one.
it.each(
  someOf(
    bundledPrograms().filter(({ bare, name }) => !bare && !name.startsWith("lab")),
    4,
  ).map(({ name }) => name),
)("%s draws no warning", (name) => expect(Machine.load(name).run().warnings).toEqual([]));
