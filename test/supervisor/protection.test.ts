// Nine of the ten protection properties; the tenth is in misuse.test.ts.
import { describe, expect, it } from "vitest";
import { program, run } from "./guest.js";
import { expectEnd, expectNoEnd, offend, VAULT } from "./offender.js";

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
