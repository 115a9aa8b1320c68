import { describe, expect, it } from "vitest";
import { install } from "../support.js";
import { pass } from "./guest.js";

const main = (body) =>
  ` name first\n include multics\n entry main\nmain: save\n${body}\n return\n end`;

describe("the linker", () => {
  it("binds entries, segdefs, shared data and getlp across files", () => {
    const second = `
        name    second
        include multics
        entry   twice
        segdef  seven,greet
twice:  lda     ap|2,*
        asa     ap|2,*
        short_return
greet:  getlp
        save
        print   (greetings)
        return
seven:  dec     7
        end`;
    const data = " name numbers\n shared pool\n dec 1\nword: dec 20\n sharedend\n end";
    const first = main(`
        invoke  second$twice,pool$word
        call    second$greet
        eapbp   <second>|0
        print   (^d ^d ^d ^d),pool$word,<pool>|0,second$seven,bp|[seven]`);
    expect(pass([first, second, data]).output).toBe("greetings\n40 1 7 7\n");
  });

  it("runs an execute-only procedure, which others cannot read", () => {
    const secret = `
        name    secret
        executeonly
        entry   tell
tell:   save
        lda     word
        sta     ap|2,*
        return
word:   dec     9
        end`;
    const first = main(" invoke secret$tell,.code\n print (^d),.code");
    expect(pass([first, secret]).output).toBe("9\n");
    const reader = install([main(" lda <secret>|0"), secret]);
    expect(reader.run().failures[0].message).toMatch(/access violation/);
  });

  it("names every undefined reference, and who makes it", () => {
    const link = () => install(main(" call locker$wiat\n call lokcer$wait"));
    expect(link).toThrow(/test.alm:5:\d+: error: first refers to locker\$wiat.*mean 'wait'/);
    expect(link).toThrow(/test.alm:6:\d+: error: .*no segment lokcer.*mean 'locker'/);
  });

  it.each([
    [[" mastermode\n entry main\nmain: dis"], /only the supervisor runs in master mode/],
    [[" rings 0\n entry main\nmain: nop"], /ring 0 is the supervisor's/],
    [["main: nop"], /nowhere to start/],
    [[main(""), main("")], /another file has a segment named first/],
    [[main(""), " gate big(list,list,list,list)\nbig: nop"], /264 words of arguments/],
    [
      [main(" shared a\n bss ,200000\n sharedend\n shared b\n bss ,200000\n sharedend")],
      /need \d+K/,
    ],
    [[main(""), ...Array(90).fill(" entry e\ne: nop")], /too many segments/],
  ])("refuses what cannot run, case %#", (sources, message) => {
    expect(() => install(sources)).toThrow(message);
  });
});
