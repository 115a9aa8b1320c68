import { describe, expect, it } from "vitest";
import { expectNoLeaks, pass, program, run } from "./guest.js";

const SPINNER = `
spinner: save
spin:   aos     count
        tra     spin`;

const check = (body, options, rings) =>
  pass(program(`${body}\n return\n${SPINNER}`, rings), options);

/** Checks that the spinners have stopped counting. */
const STILL = `
        pause   10*ms
        lda     count
        sta     value
        pause   100*ms
        same    count,value`;

describe("processes", () => {
  it("start in the ring asked for, with their argument, and hand back a code", () => {
    const { messages } = run(
      program(`
        spawn   child,other,=-5,=45
        ends    other
        expect  value,-5
        gives   status.bad_argument,hcs$wait_process,me,value
        gives   status.no_process,hcs$wait_process,=77,value
        return
child:  save
        invoke  hcs$get_level,value
        expect  value,45
        logout  (ap|2,*)`),
    );
    expect(messages).toHaveLength(1);
    expect(messages[0]).toMatch(/^process 3 \(test\) in ring 45 logged out with status -5\n/);
  });

  it("cannot be started further in than the validation level", () => {
    check(`
        spawn   spinner,other,=0,=31
        expect  .status,status.no_access
        spawn   spinner,other,=0,=64
        expect  .status,status.bad_argument
        gives   0,hcs$set_level,=40
        spawn   spinner,other,=0,=32
        expect  .status,status.no_access`);
  });

  it("never reuse an id, and give back all that they had", () => {
    const result = check(`
        ldx1    300,du
next:   lda     other
        sta     third
        spawn   untidy,other
        lda     third
        cmpa    other
        tnc     *+2
        drl     0
        ends    other
        gives   state.dead,hcs$process_state,other
        sblx1   1,du
        tnz     next
        gives   status.no_process,hcs$quit,=3
        return
untidy: save
        invoke  hcs$process_id,me
        new_channel name
        stz     event
        lca     1,dl
        sta     event+1
        gives   0,ccc$set_wakeup_interval,event,name
        ldx1    10,du
litter: gives   0,ecm$set_event,me,name,nothing
        sblx1   1,du
        tnz     litter
        stz     sp|2000`);
    expectNoLeaks(result);
  });

  it("tell one that awaits them how they ended, even if their slot is taken at once", () => {
    check(
      `
        spawn   sleeper,other
        spawn   watcher,,other
churn:  spawn   done,third
        await   third
        lda     third
        cmpa    127,dl
        tnc     churn
        gives   0,hcs$destroy,other
        spawn   done
        return
sleeper: save
        pause   100*second
done:   save
        return
watcher: save
        lda     ap|2,*
        sta     other
        ends    other,status.destroyed`,
      { cpus: 1 },
    );
  });

  it("are pre-empted, so that two runaway loops share one processor with the rest", () => {
    const { word } = check(
      `
        spawn   spinner,other
        spawn   second_spinner,third
        pause   500*ms
        gives   0,hcs$destroy,other
        gives   0,hcs$destroy,third
        return
second_spinner: save
again:  aos     flag
        tra     again`,
      { cpus: 1 },
    );
    expect(word("count") / word("flag")).toBeGreaterThan(0.7);
    expect(word("count") / word("flag")).toBeLessThan(1.4);
  });

  it.each([1, 2])("can be quit, restarted and destroyed, on %i processors", (cpus) => {
    const result = check(
      `
        spawn   spinner,other
        until   count
        gives   0,hcs$quit,other
        ${STILL}
        gives   state.quit,hcs$process_state,other
        stz     count
        gives   0,hcs$restart,other
        until   count
        gives   0,hcs$destroy,other
        ends    other,status.destroyed
        ${STILL}`,
      { cpus },
    );
    expectNoLeaks(result);
  });

  it("can quit or destroy themselves", () => {
    check(`
        spawn   self,other
        pause   100*ms
        expect  count,0
        gives   0,hcs$restart,other
        ends    other,status.destroyed
        expect  count,1
        return
self:   save
        invoke  hcs$process_id,me
        gives   0,hcs$quit,me
        aos     count
        invoke  hcs$destroy,me,code
        aos     count`);
  });

  it("may be controlled only by their group or their creator, and not from further out", () => {
    check(`
        spawn   spinner,other
        spawn   stranger,third,other,=0,=1
        ends    third
        spawn   stranger,third,other,=40
        ends    third
        spawn   stranger,third,=1
        ends    third
        spawn   spinner,third,=0,=0,=1
        gives   0,hcs$destroy,third
        spawn   sibling,,other
        ends    other,status.destroyed
        return
stranger: save
        gives   status.no_access,hcs$quit,(ap|2,*)
        gives   status.no_access,hcs$restart,(ap|2,*)
        gives   status.no_access,hcs$destroy,(ap|2,*)
        gives   status.no_access,hcs$destroy_group,(ap|2,*)
        return
sibling: save
        gives   0,hcs$destroy,(ap|2,*)`);
  });

  it("number 80 to a program, and the one that asks for more is told", () => {
    const result = check(
      `
        lock    zone
more:   aos     count
        spawn   waiter
        tze     more
        expect  .status,status.no_room
        pause   second
        unlock  zone
        return
waiter: save
        lock    zone
        aos     flag
        unlock  zone`,
      { cpus: 2, limit: 1e8 },
    );
    expect([result.word("count"), result.word("flag")]).toEqual([80, 79]);
    expectNoLeaks(result);
  });

  it("each have their own static storage", () => {
    check(`
        aos     lp|own
        spawn   child,other,=0,=50
        ends    other
        expect  lp|own,8
        expect  lp|distant,9
        return
child:  save
        expect  lp|own,7
        expect  lp|distant,9
        stz     lp|own
        stz     lp|distant
        return
        use     static
        join    /link/static
own:    dec     7
        bss     ,600
distant: dec    9
        use     previous`);
  });

  it("grow their stacks by missing-page faults", () => {
    let faults = 0;
    check(
      `
        call    deeper
        return
deeper: save
        aos     count
        lda     count
        sta     value
        cmpa    100,dl
        trc     back
        call    deeper
back:   same    count,value
        lca     1,dl
        asa     count`,
      {
        at: {
          main: ({ machine }) => {
            machine.observer = { fault: (_, { source }) => void (source === "PTW" && faults++) };
          },
        },
      },
    );
    expect(faults).toBeGreaterThan(30);
  });
});

describe.each(["corrected", "published"])("clause 19, with the %s Locker", (locker) => {
  it("quits a group together, and no other", () => {
    check(
      `
        spawn   leader,other,=0,=0,=1
        spawn   outsider,third
        until   flag
        gives   0,hcs$quit_group,other
        ${STILL}
        gives   state.blocked,hcs$process_state,third
        stz     count
        gives   0,hcs$restart_group,other
        until   count
        gives   0,hcs$destroy_group,other
        gives   0,hcs$destroy,third
        return
outsider: save
        pause   100*second
leader: save
        spawn   spinner
        spawn   spinner,,=0,=50
        aos     flag
        tra     spin`,
      { locker },
    );
  });

  it("never quits a process in ring 0", () => {
    const ringsAtQuit = new Set();
    check(
      `
        spawn   caller,other
        ldx1    100,du
again:  pause   ms
        gives   0,hcs$quit,other
        pause   2*ms
        gives   0,hcs$restart,other
        sblx1   1,du
        tnz     again
        gives   0,hcs$destroy,other
        return
caller: save
call:   invoke  hcs$process_state,=1,code
        tra     call`,
      {
        locker,
        seed: 3,
        at: {
          hcs$attention: ({ supervisor, machine }, cpu) => {
            if (supervisor.context(cpu).process !== 3) return;
            const scu = machine.walkTables(cpu.dbr, supervisor.at("seg.pds"), 1).address;
            ringsAtQuit.add(machine.read(scu) & supervisor.at("scu.master") ? "master" : "slave");
          },
        },
      },
    );
    expect([...ringsAtQuit]).toEqual(["slave"]);
  });

  it.each([
    ["quit", "pause 10*ms\n gives state.quit,hcs$process_state,other\n gives 0,hcs$destroy,other"],
    ["destroy", "ends other,status.destroyed"],
  ])("holds off a %s while the Quit Inhibit Counter is above zero", (order, outcome) => {
    check(
      `
        include stack
        include quit_inhibit
        spawn   sensitive,other
        until   flag
        gives   0,hcs$${order},other
        pause   3*second
        ${outcome}
        expect  count,2
        return
sensitive: save
        inhibit_quits
        inhibit_quits
        aos     flag
        pause   second
        aos     count
        allow_quits
        pause   second
        aos     count
        allow_quits
        aos     count`,
      { locker },
      "1,63",
    );
  });
});
