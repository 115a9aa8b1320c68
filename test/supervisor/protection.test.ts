import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { octal } from "../../emulator/word.js";
import { expectNoLeaks, pass, PRELUDE, program, run } from "./guest.js";

/** A ring-10 subsystem with a secret, a lock of its own and gates for rings up to 40. */
const VAULT = `
        name    vault
        rings   10,10,40
${PRELUDE}
        gate    copy(r1,w1)
        gate    keep_lock(w2)
        gate    release
        gate    call_back(r2)
        gate    near,20
        entry   private
        shared  safe,10
secret: dec     42,42,42,42,42,42,42,42
        sharedend
        shared  notice,10,63
posted: dec     7,0,0,0
        sharedend
        shared  hinge,10
inner:  bss     ,4
        sharedend

copy:   save
        lda     ap|2,*
        sta     value
        ldx1    200,du
linger: sblx1   1,du
        tnz     linger
        same    (ap|2,*),value
        sta     ap|4,*
        lda     secret
        return
keep_lock: save
        gives   0,hcs$set_level,=10
        lock    inner
        eapbp   ap|2,*
        ldaq    inner+2
        sta     bp|0
        stq     bp|1
        return
release: save
        gives   0,hcs$set_level,=10
        gives   0,wc$test_event,inner+2,event,got
        invoke  hcs$process_id,me
        gives   0,ecm$set_event,me,inner+2,name
        return
call_back: save
        eapbp   ap|2,*
        call    bp|0,*
        return
near:
private: save
        return
        end`;

/**
 * Runs the body as a process in ring 40, beside two others that contend for a lock. They must
 * finish, the vault must be untouched, and nothing may be left behind. Returns the failures.
 */
function offend(body, { ring = 40, ...options } = {}) {
  const source = program(
    `
        include segments
        spawn   bystander
        spawn   bystander
        spawn   offender,other,=0,=${ring},=1
        await   other
        return
bystander: save
        ldx1    5,du
turn:   lock    odd_zone
        expect  .status,0
        aos     count
        unlock  odd_zone
        pause   5*ms
        sblx1   1,du
        tnz     turn
        return
        even
offender: save
        point   lock_ptr,zone
        invoke  hcs$process_id,me
${body}
        return`,
    "2,63",
  );
  const result = run([source, VAULT], options);
  expect(result.word("count")).toBe(10);
  expect(Array.from({ length: 8 }, (_, n) => result.word("secret", n))).toEqual(Array(8).fill(42));
  expect(result.word("posted")).toBe(7);
  expect(result.tables.word("tc.shutdown")).toBe(1);
  expectNoLeaks(result);
  return result.messages.map((message) => message.split("\n")[0]);
}

function expectEnd(body, cause, options) {
  expect(offend(body, options)).toEqual([expect.stringMatching(cause)]);
}

const expectNoEnd = (body, options) => expect(offend(body, options)).toEqual([]);

/** Calls vault$copy with a list that has been spoilt first. */
const spoilt = (spoil) => `
        invoke  vault$copy,value,got
        ${spoil}
        call    vault$copy(.arguments)`;

describe("1. a gate accepts only plain pointers", () => {
  it.each([
    ["a tally modifier", "lda =o56,dl\n orsa .arguments+5"],
    ["an index modifier", "lda =o11,dl\n orsa .arguments+3"],
    ["further indirection", "lda =o20,dl\n orsa .arguments+3"],
    ["an ITB pair", "lda =o2,dl\n ersa .arguments+2"],
    ["an ordinary word", "stz .arguments+2"],
    ["too few arguments", "lda 2,du\n sta .arguments"],
    ["too many", "lda 6,du\n sta .arguments"],
    ["an odd count", "lda 3,du\n sta .arguments"],
    ["an argument that it may not read", "point .arguments+2,safe$secret"],
    ["a result that it may not write", "point .arguments+4,notice$posted"],
    ["a result in a procedure", "point .arguments+4,offender"],
    ["a result in the inner stack", "lda seg.stack+10,du\n stca .arguments+4,70"],
    ["a result in ring 0's tables", "lda seg.tc,du\n stca .arguments+4,70"],
    ["a segment that is not there", "lca 1,du\n stca .arguments+4,70"],
  ])("and refuses %s", (_, spoil) => {
    expectEnd(spoilt(spoil), /ring 40: bad argument list for vault\$copy$/);
  });

  it.each(["safe$secret", ".arguments+1"])("and refuses a list at %s", (list) => {
    expectEnd(`call vault$copy(${list})`, /bad argument list/);
  });

  it("and brings in the pages of those that it accepts", () => {
    expectNoEnd("invoke vault$copy,notice$posted,sp|5000\n expect sp|5000,7");
  });
});

describe("2. a lock pointer is checked for all four words", () => {
  it.each([
    ["an inner ring's data", "point lock_ptr,safe$secret"],
    ["data that it can only read", "point lock_ptr,notice$posted+4"],
    ["a procedure", "point lock_ptr,offender"],
    ["the last three words of a segment", "point lock_ptr,(<common>|61)"],
    ["the end of its stack", "point lock_ptr,sb|stack.size-2"],
    ["the Locker's own stack", "lda seg.stack+1,du\n stca lock_ptr,70"],
    ["a pointer with a modifier", "lda =o20,dl\n orsa lock_ptr+1"],
    [
      "its own data, once it acts for a ring further out",
      "point lock_ptr,names\n gives 0,hcs$set_level,=41",
    ],
  ])("%s", (_, aim) => {
    expectNoEnd(`
        ${aim}
        gives   locker.bad_argument,locker$wait,lock_ptr,=0,=0
        gives   locker.bad_argument,locker$try,lock_ptr,nothing,=0,=0
        gives   locker.bad_argument,locker$reset,lock_ptr`);
  });

  it("and so is the status", () => {
    expectEnd(
      "invoke locker$wait,lock_ptr,=0,=0,notice$posted",
      /bad argument list for locker\$wait/,
    );
  });
});

describe("3. arguments changed from another processor", () => {
  it.each([
    ["pointer", "point name,safe$secret", "list+4"],
    ["count", "lda 16,du\n ldq 0,dl\n staq name", "list"],
    ["value", "lda 1,dl\n staq name", "list+6"],
  ])("a changing %s is refused or has no effect", (_, evil, where) => {
    const failures = offend(
      `
        shared  open
list:   bss     ,8
        sharedend
        lda     4,du
        sta     list
        point   list+2,list+6
        point   list+4,list+7
        spawn   meddler,other
        ldx1    30,du
callers: spawn  caller,third
        await   third
        sblx1   1,du
        tnz     callers
        gives   0,hcs$destroy,other
        return
caller: save
        call    vault$copy(list)
        aos     flag
        return
meddler: save
        ${evil}
        ldaq    ${where}
        staq    name2
meddle: ldaq    name
        staq    ${where}
        ldaq    name2
        staq    ${where}
        tra     meddle`,
      { cpus: 5, seed: 1 },
    );
    expect(failures.filter((failure) => !/ring 40: bad argument list/.test(failure))).toEqual([]);
    expect(failures.length).toBeLessThan(30);
  });
});

describe("4. master mode cannot be entered", () => {
  it.each(["tra bp|0", "tra bp|2", "tss bp|0", "xec bp|2", "stpbp name\n rtcd name", "lda bp|0"])(
    "by %s into the hardcore",
    (attempt) => {
      expectEnd(`eabbb seg.hcs\n eabbp 0\n ${attempt}`, /access violation/);
    },
  );

  it("by starting a process there", () => {
    expectEnd("eabbb seg.hcs\n eabbp 0\n spawn bp|0,third\n await third", /access violation/);
  });

  it.each(["ldbr value", "smic value", "dis", "ldt value", "rcu sp|0", "cioc value", "lacl value"])(
    "so %s is refused",
    (instruction) => expectEnd(instruction, /privileged instruction/),
  );

  it("and an inner ring starts with none of the caller's registers", () => {
    let seen;
    const copy = (_, cpu) =>
      (seen = [cpu.a, cpu.q, ...cpu.x, cpu.segmentOf(2), cpu.baseControl[2]]);
    expectNoEnd(
      `
        invoke  vault$copy,value,got
        lreg    junk
        lbrbp   junk
        call    vault$copy(.arguments)
        tra     junk+8
        eight
junk:   dec     -1,-1,-1,-1,-1,-1,-1,-1`,
      { at: { vault$copy: copy } },
    );
    expect(seen).toEqual([...Array(10).fill(0), 0o777777, 0o30]);
  });
});

describe("5. whatever the stack pointer holds, the supervisor writes nothing through it", () => {
  const aimSp = "eapbp safe$secret\n lbrsp =o000000300000";

  it("at a fault", () => expectEnd(`${aimSp}\n drl`, /derail/));

  it("at a gate call", () => {
    expectEnd(`${aimSp}\n eabsp 16000\n tra hcs$yield`, /in ring 40/);
  });

  it("with a forged chain of frames", () => {
    expectNoEnd("point sp|18,safe$secret\n invoke vault$copy,value,got\n lock zone\n unlock zone");
  });

  it("and sb is locked", () => expectEnd("eabsb seg.stack+10", /locked base/));
});

describe("6. every reference is checked", () => {
  it.each([
    ["an operand under xec", "xec store\n return\nstore: stz safe$secret"],
    ["the second of an xed", "xed pair\n return\n even\npair: nop\n stz safe$secret"],
    ["an indirect word", "eapbp safe$secret\n lda bp|0,*"],
    ["a tally word", "eapbp safe$secret\n lda bp|0,id"],
    ["the operand of xec", "xec safe$secret"],
    ["a repeat", "eapbp safe$secret\n eax1 0\n rpt 4\n stz bp|0,x1"],
  ])("%s", (_, attempt) => expectEnd(attempt, /no access to safe\$secret/));

  it("a write through a chain that starts in a readable segment", () => {
    expectEnd("eapbp notice$posted\n stz bp|1,*", /access violation/);
  });
});

describe("7. rings are entered only at gates, and left only by matching returns", () => {
  it.each([
    ["an entry that is not a gate", "call vault$private", /not a gate: vault\$private/],
    ["the second word of a gate", "eapbp vault$release\n call bp|1", /not a gate/],
    ["the procedure itself", "call <vault>|0", /not a gate/],
    ["a gate with a narrower bracket", "call vault$near", /not a gate: vault\$near/],
    ["a gate of ring 0 meant for ring 1", "call hcs$block", /not a gate: hcs\$block/],
    ["the Locker's own way to signal", "call ecm$request", /not a gate/],
    ["reading a gate", "lda vault$release", /no access/],
    ["tsx to a gate", "tsx1 vault$release", /no access/],
    ["a return into a gate", "point name,vault$release\n rtcd name", /no access/],
    ["a return with no call", "eabbb seg.return\n eabbp 10\n stpbp name\n rtcd name", /bad return/],
    ["a transfer to the return point", "eabbb seg.return\n eabbp 40\n tra bp|0", /bad return/],
  ])("%s", (_, attempt, cause) => expectEnd(attempt, cause));

  it("a call outward", () => {
    const outer = "name outer\n rings 40\n entry back\nback: save\n return\n end";
    const caller = program("point name,outer$back\n invoke vault$call_back,name", "40");
    expect(run([caller, VAULT, outer]).messages[0]).toMatch(/ring 10: .*access violation/);
  });

  it("a call from beyond the call bracket", () => {
    expectEnd("call vault$release", /ring 41: no access/, { ring: 41 });
  });

  it("the operator's gates, even from ring 1", () => {
    expect(run(program("call hcs$shutdown", "1")).messages[0]).toMatch(/not a gate/);
  });
});

describe("8. an outer ring sees nothing of the inner ones", () => {
  const segments = "dseg pds tc sst directory core core+1 stack stack+1 stack+10 stack+39".split(
    " ",
  );

  it.each(segments)("not segment %s, even just after a call", (segment) => {
    expectEnd(
      `
        lock    zone
        unlock  zone
        invoke  vault$copy,value,got
        eabbb   seg.${segment}
        lda     bb|0`,
      /no access|access violation/,
    );
  });

  it("not the data that a gate has just used", () => {
    expectEnd("invoke vault$copy,value,got\n lda safe$secret", /no access to safe\$secret/);
  });

  it("and cannot lower its validation level, or keep a gate's", () => {
    expectNoEnd(`
        gives   status.no_access,hcs$set_level,=39
        invoke  vault$keep_lock,name
        invoke  hcs$get_level,value
        expect  value,40`);
  });

  it("and cannot pass for another process by changing its own stack", () => {
    expectNoEnd("stz sb|0\n aos sb|0\n lock zone\n same zone,me");
  });
});

describe("9. a forged channel name gains nothing", () => {
  it("an inner ring's channel stays as it was", () => {
    expectNoEnd(`
        invoke  vault$keep_lock,name
        gives   status.no_access,ecm$delete_ev_chn,name
        gives   status.no_access,wc$test_event,name,event,got
        gives   locker.bad_argument,locker$try,lock_ptr,name,=0,=0
        lda     me
        sta     zone
        ldaq    name
        staq    zone+2
        gives   0,locker$reset,lock_ptr
        call    vault$release`);
  });

  it("another process's channel stays as it was", () => {
    expectNoEnd(`
        spawn   victim,other
        until   flag
        lda     me
        sta     zone
        ldaq    channel
        staq    zone+2
        gives   0,locker$reset,lock_ptr
        gives   0,ecm$set_event,other,channel,nothing
        ends    other
        return
victim: save
        new_channel channel
        aos     flag
        wait_on channel`);
  });
});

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
      .concat("ccc$set_wakeup_interval", "ioa_$print");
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
    fc.assert(property, { seed: 645, numRuns: 120 });
  });
});
