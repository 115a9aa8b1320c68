import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { octal } from "../../emulator/word.js";
import { expectNoLeaks, pass, program, run } from "./guest.js";
import { expectEnd, expectNoEnd, offend } from "./offender.js";
import { LONG } from "../support.js";

describe("10. misuse costs only the offender", () => {
  it.each([
    ["a stack overflow", "call offender", /overflows the stack/],
    ["an endless indirect chain", "lda self,*\nself: arg self,*", /lockup/],
    ["an endless xec", "xec *", /lockup/],
    ["a division by zero", "div 0,dl", /divide check/],
    ["a store into its own text", "stz offender", /cannot be written/],
  ])("%s", (_, attempt, cause) => expectEnd(`lock zone\n ${attempt}`, cause));

  it("a flood of events", () => {
    expectNoEnd(`
        new_channel name
flood:  aos     flag
        invoke  ecm$set_event,me,name,nothing,code
        szn     code
        tze     flood
        expect  code,status.no_room
        expect  flag,1033
        spawn   sender,other
        ends    other
        lock    odd_zone
        expect  .status,0
        unlock  odd_zone
        return
sender: save
        invoke  hcs$process_id,me
        new_channel name
        gives   0,ecm$set_event,me,name,nothing`);
  });

  it("using up all free core", () => {
    const failures = offend(
      `
        ldx1    24,du
hogs:   spawn   hog
        sblx1   1,du
        tnz     hogs
        pause   5*second
        stz     sb|1000                 " a modest process can still grow
        stz     sb|2000
        lock    odd_zone
        expect  .status,0
        unlock  odd_zone
        return
hog:    save
        ldx1    16000,du
grab:   stz     sb|0,x1
        sblx1   250,du
        cmpx1   1000,du
        trc     grab
        pause   10*second`,
    );
    expect(failures.length).toBeGreaterThan(0);
    expect(failures.filter((failure) => !failure.endsWith("out of core"))).toEqual([]);
    expect(failures.join()).not.toContain("process 5 ");
  });

  it.each([1, 2, 3, 4, 5, 6])("core that runs out as ring 1 is opened, after %i units", (units) => {
    const stores = Array.from({ length: units }, (_, n) => ` stz sb|${256 * (n + 1)}`);
    const exhaust = ({ machine, tables }) => machine.write(tables.base + tables.at("core.free"), 0);
    const { stop } = run(program(`${stores.join("\n")}\n pause ms\n return`), {
      at: { main: exhaust },
    });
    expect(stop).toBe(units <= 2 ? "halted" : "fault");
  });

  it("filling the pool of events, while another process releases twelve waiters", () => {
    const { word } = pass(
      program(`
        ldx1    4,du
floods: spawn   flooder,,me
        sblx1   1,du
        tnz     floods
filled: pause   100*ms
        lda     flag
        cmpa    4,dl
        tnc     filled
        lock    zone
        ldx1    12,du
queue:  spawn   waiter
        sblx1   1,du
        tnz     queue
        pause   second
        unlock  zone
        pause   second
        expect  count,12
        return
waiter: save
        lock    zone
        aos     count
        unlock  zone
        return
flooder: save
        invoke  hcs$process_id,me
        new_channel name
flood:  invoke  ecm$set_event,me,name,nothing,code
        aos     elapsed
        szn     code
        tze     flood
        aos     flag
        await   (ap|2,*)
        return`),
    );
    expect(word("elapsed")).toBe(4096 + 4 * 8 + 4);
  });

  it("sleeping past the end of the clock", () => {
    const { machine } = pass(
      program(`
        new_channel name
again:  lda     63,dl
        ldq     0,dl
        staq    name2
        invoke  ccc$set_wakeup_interval,name2,name,code
        szn     code
        tnz     refused
        wait_on name
        tra     again
refused: expect code,status.bad_argument
        return`),
    );
    expect(machine.system.clock.read(machine.time)).toBeGreaterThan(2 ** 52 - 2 ** 42);
  });

  it("a flood of output", () => {
    const { output } = pass(
      program(`
        spawn   babbler,other
        pause   second
        print   (heard)
        gives   0,hcs$destroy,other
        return
babbler: save
babble: print   (noise)
        tra     babble`),
      { cpus: 1 },
    );
    expect(output.split("\n").indexOf("heard")).toBeLessThan(40);
  });

  it("a fault in ring 1 with quits inhibited", () => {
    const result = run(
      program("include stack\n include quit_inhibit\n inhibit_quits\n lock (<sys_info>|0)", "1"),
    );
    expect(result.messages[0]).toMatch(/ring 1: .*access violation/);
    expectNoLeaks(result);
  });

  it("random words, and gate calls with random arguments", () => {
    const gates = ["hcs$write", "hcs$create_process", "hcs$wait_process", "hcs$set_level"]
      .concat("hcs$read_line", "hcs$restart_group", "ecm$create_ev_chn", "ecm$set_event")
      .concat("wc$wait", "wc$test_event", "locker$wait", "locker$try", "locker$reset")
      .concat("ccc$set_wakeup_interval", "ioa_$print", "ecm$decl_ev_call_chn")
      .concat("ecm$decl_ev_wait_chn", "wc$wait_or_call", "wc$wait_masked", "ecm$mask_ev_calls")
      .concat("wc$unmask_ev_calls", "wc$set_call_prior");
    const small = fc.integer({ min: 0, max: 70 });
    const word = fc.oneof(fc.integer({ min: 0, max: 2 ** 36 - 1 }), small).map((n) => octal(n));
    const argument = fc.oneof(
      fc.constantFrom("lock_ptr", "name", "names", "me", "code", "sp|3001", "sb|16383", "zone"),
      word.map((digits) => `=o${digits}`),
    );
    const statement = fc.oneof(
      word.map((digits) => ` oct ${digits}`),
      fc
        .tuple(fc.constantFrom(...gates), fc.array(argument, { minLength: 1, maxLength: 6 }))
        .map(([gate, args]) => ` invoke ${gate},${args.join(",")}`),
    );
    const property = fc.property(fc.array(statement, { maxLength: 4 }), (statements) => {
      // Each statement gets a process, since most are the end of it.
      const result = run(
        program(`
        ${statements.map((_, n) => ` spawn try${n}`).join("\n")}
        pause   100*ms
        gives   0,hcs$destroy_group,me
        return
        ${statements
          .map(
            (one, n) => `try${n}: save\n point lock_ptr,zone\n new_channel name\n${one}\n return`,
          )
          .join("\n")}`),
      );
      expect(result.tables.word("tc.crashed")).toBe(0);
      expect(result.tables.word("tc.shutdown")).toBe(1);
      expectNoLeaks(result);
    });
    fc.assert(property, { seed: 645, numRuns: LONG ? 120 : 25 });
  });
});
