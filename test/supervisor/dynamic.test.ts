import { describe, expect, it } from "vitest";
import { Tag, tagOf } from "../../emulator/processor/modifiers.js";
import { warningsOf } from "../../host/warnings.js";
import { install } from "../support.js";
import { expectNoLeaks, pass, run } from "./guest.js";

const dynamic = true;
const main = (body, rest = "") =>
  ` name first\n include multics\n entry main\n temp id\nmain: save\n${body}\n return\n${rest}\n end`;

const SECOND = `
        name    second
        include multics
        entry   twice
        segdef  seven,greet,pointer,a_long_name_1,a_long_name_2
twice:  lda     ap|2,*
        asa     ap|2,*
        short_return
greet:  getlp
        save
        print   (greetings)
        return
pointer: arg    seven+1
seven:  dec     7,8,9
a_long_name_1: dec 1
a_long_name_2: dec 2
        end`;
const DATA = " name numbers\n shared pool\n dec 1\nword: dec 20\n sharedend\n end";

describe("a link made on a fault", () => {
  it.each([
    ["an entry", "invoke second$twice,pool$word\n lda pool$word", 40],
    ["a segment", "lda <pool>|1", 20],
    ["a later word", "lda second$seven+2", 9],
    ["an earlier word", "lda second$a_long_name_1-1", 9],
    ["an index", "ldx3 1,du\n lda second$seven,x3", 8],
    ["further indirection", "lda second$pointer,*", 8],
    ["an index after the link", "ldx3 2,du\n lda lp|named,*x3", 9],
    ["names that differ only at the end", "lda second$a_long_name_2", 2],
    ["a base and a symbol", "eapbp <second>|0\n lda bp|[seven]+1", 8],
    ["an instruction under xec", "xec far", 7],
    ["the second of an xed pair, which does not repeat the first", "lda 0,dl\n xed pair", 8],
    ["a repeat", "lda 0,dl\n eax1 0\n rpt 2,0\n ada lp|named,x1*", 14],
    ["the registers and indicators", "lda 5,dl\n cmpa 1,dl\n awca second$seven", 13],
  ])("is as good as a bound one for %s", (_, body, value) => {
    const rest = ` link named,second$seven\nfar: lda second$seven\n even\npair: ada 1,dl\n ada second$seven`;
    const sources = [main(` ${body}\n sta id\n print (^d),id`, rest), SECOND, DATA];
    const outputs = [false, true].map((dynamic) => pass(sources, { dynamic }).output);
    expect(outputs).toEqual([`${value}\n`, `${value}\n`]);
  });

  it("is made once in each process, and never on the tape", () => {
    const body = " call use\n spawn use,id\n await id\n call use";
    const use = "use: lda pool$word\n lda pool$word\n short_return";
    const faults = [];
    const note = ({ supervisor, machine }, cpu) => {
      const pds = machine.walkTables(cpu.dbr, supervisor.at("seg.pds"), 0).address;
      const ic = Math.floor(machine.core[pds + 3] / 2 ** 18);
      const { word } = supervisor.symbols.lookup("first$use");
      if (ic >= word && ic < word + 2) faults.push(supervisor.context(cpu).process);
    };
    const result = pass([main(body, use), DATA], { dynamic, at: { hcs$make_link: note } });
    expect(faults).toEqual([2, 3]);
    const [{ sections, links }] = result.supervisor.contents.programs[0].objects;
    const onTape = result.supervisor.wordsOf(sections[1]);
    expect(new Set(links.map(({ offset }) => tagOf(onTape[offset])))).toEqual(new Set([Tag.f2]));
    expectNoLeaks(result);
  });

  it("prefers the program's names to the supervisor's, and data to a procedure", () => {
    const own = " name timer_\n segdef sleep\n dec 3\nsleep: dec 4\n end";
    const data = " name other\n shared timer_\n dec 5\n sharedend\n end";
    const sources = [main(" print (^d ^d),timer_$sleep,<timer_>|0"), own, data];
    for (const dynamic of [false, true]) expect(pass(sources, { dynamic }).output).toBe("4 5\n");
  });

  it("does no harm if it is never followed, though without the flag it is an error", () => {
    const source = main("", " tra absent$never");
    pass(source, { dynamic });
    expect(() => install(source)).toThrow(/no segment absent; with --dynamic/);
  });

  it.each([
    ["lda absent$word", /refers to absent\$word, but there is no segment absent/],
    ["call locker$wiat", /locker does not export wiat.*mean 'wait'/],
    ["lda <absent>|0", /refers to <absent>/],
    ["lda bp|[nowhere]", /no segment exports it/],
    ["lda bp|[wait]", /several segments export it/],
  ])("ends only its own process if it cannot be made: %s", (statement, why) => {
    const body = " spawn child,id\n await id\n sta id\n print (^d),id";
    const result = run(main(body, `child: save\n ${statement}\n return`), { dynamic });
    expect(result.messages).toEqual([expect.stringMatching(/^process 3 .*: linkage error: /)]);
    expect(result.messages[0]).toMatch(why);
    expect(result.messages[0]).toContain(`test.alm:12: ${statement}`);
    expect(result.output).toMatch(/^9$/m);
    expectNoLeaks(result);
  });

  it("leaves the warnings about locks as they were", () => {
    const source = main(" unlock door\n lock door", " shared room\ndoor: bss ,4\n sharedend");
    const [bound, unmade] = [false, true].map((dynamic) =>
      warningsOf(pass(source, { dynamic }).installation, "halted"),
    );
    expect(bound).toHaveLength(2);
    expect(unmade).toEqual(bound);
  });
});

describe("firstref", () => {
  const counter = (name, first = "", head = "") => `
        name    ${name}
${head}
        include multics
        entry   show
        segdef  ready
        firstref <*text>|prime
prime:  save
        ${first}
        aos     lp|ready
        print   (${name} begins)
        return
show:   save
        print   (${name} ^d),lp|ready
        return
        use     own
ready:  dec     0
        join    /link/own
        end`;
  const output = (...sources) => {
    const result = pass(sources, { dynamic });
    expectNoLeaks(result);
    return result.output.trim().split("\n").join(", ");
  };

  it("runs once in each process, and only when the segment is used", () => {
    const body = " print (main)\n call use\n call use\n spawn use,id\n await id";
    const first = main(body, "use: save\n call one$show\n return");
    expect(output(first, counter("one"), counter("idle"))).toBe(
      "main, one begins, one 1, one 1, one begins, one 1",
    );
  });

  it("runs in a process that starts in the segment through no link", () => {
    const rest = `child: lda lp|ready\n tnz *+2\n drl 0\n short_return
prime: aos lp|ready\n short_return\n firstref prime\n use own\nready: dec 0\n join /link/own`;
    const source = main(" call child\n spawn child,id\n await id", rest);
    pass(source, { dynamic });
    expect(run(source).messages[0]).toMatch(/derail/);
  });

  it("comes before a read of its data, and leaves the instruction and the registers whole", () => {
    const body = " lda 5,dl\n ldq 6,dl\n cmpa 1,dl\n awca one$ready\n sta id\n stq .code";
    expect(output(main(`${body}\n print (^d ^d),id,.code`), counter("one"))).toBe(
      "one begins, 7 6",
    );
  });

  it("nests, and may come back to a segment that has begun", () => {
    const [one, two] = [counter("one", "call two$show"), counter("two", "call one$show")];
    expect(output(main(" call one$show"), one, two)).toBe(
      "one 0, two begins, two 1, one begins, one 1",
    );
  });

  it("runs in a gate's own ring", () => {
    const inner = counter("one", "", " rings 10,10,63").replace("entry ", "gate ");
    expect(output(main(" call one$show\n call one$show"), inner)).toBe("one begins, one 1, one 1");
  });

  it("takes another segment's entry and an argument, in a segment that has no links", () => {
    const table = " name table\n segdef x\n firstref second$twice(pool$word)\nx: dec 3\n end";
    const body = " lda table$x\n sta id\n print (^d ^d),id,pool$word";
    expect(output(main(body), table, SECOND, DATA)).toBe("3 40");
  });

  it("names its own line if its procedure is missing, and is no error without the flag", () => {
    const source = main("", " firstref absent$prime");
    expect(run(source, { dynamic }).messages).toEqual([
      expect.stringMatching(/linkage error: .*absent\$prime.*\n +test.alm:8: firstref/),
    ]);
    pass(source);
  });

  it.each(["", "nowhere", "a$b(", "1,2,3"])("passes over the operand %j without the flag", (bad) =>
    pass(main("", ` firstref ${bad}`)),
  );
});

it("runs locker_selftest with its links unmade", () => {
  const { output } = pass("locker_selftest", { dynamic });
  expect(output).toMatch(/^19 ok/m);
});
