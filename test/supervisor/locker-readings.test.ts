import { describe, expect, it } from "vitest";
import { expectNoLeaks, pass, program, run } from "./guest.js";
import { HOLDER, letHold, SLACK, WAITER } from "./locker-parts.js";

const source = (body, rings) => program(`${body}\n return\n${HOLDER}${WAITER}`, rings);

describe.each(["corrected", "published"])(
  "what the paper leaves open, in the %s Locker",
  (locker) => {
    const check = (body, options) => pass(source(body), { locker, ...options });

    it("moves the name as a whole pair, and clears it before the lock word", () => {
      const stores = [];
      check("lock odd_zone\n unlock odd_zone", {
        at: {
          locker$wait: ({ machine, address }) => {
            const zone = address("odd_zone");
            machine.observer = {
              cycle({ address, access, words }) {
                const inZone = address >= zone && address < zone + 4;
                if (inZone && access !== "read") stores.push([address - zone, words]);
              },
            };
          },
        },
      });
      // prettier-ignore
      expect(stores).toEqual([[0, 1], [1, 2], [1, 2], [0, 1]]);
    });

    it("keeps the deadline that it fixed at entry, however often it is woken", () => {
      const { word, tables } = check(`
        ${letHold("100*second")}
        spawn   pest,third,me
        start_clock
        gives   locker.timed_out,locker$wait,lock_ptr,=v36/on,=3
        took
        gives   0,hcs$destroy,third
        return
pest:   save
pester: pause   400*ms
        lda     ap|2,*
        ldq     0,dl
guess:  adq     4,dl
        staq    name
        invoke  ecm$set_event,(ap|2,*),name,nothing,code
        cmpq    80,dl
        tnc     guess
        tra     pester`);
      expect(tables.lockMeters().wakeups).toBeGreaterThan(4);
      expect(word("elapsed")).toBeGreaterThanOrEqual(3e6);
      expect(word("elapsed")).toBeLessThan(3e6 + SLACK);
    });

    it("times out while polling too", () => {
      const { word } = check(`
        ${letHold("5*second")}
        stz     zone+2
        start_clock
        gives   locker.timed_out,locker$wait,lock_ptr,=v36/on,=1
        took`);
      expect(word("elapsed")).toBeGreaterThanOrEqual(1e6);
      expect(word("elapsed")).toBeLessThan(1e6 + SLACK);
    });

    it("makes a last stac at the deadline", () => {
      check(`
        spawn   silent
        until   zone+2
        gives   0,locker$wait,lock_ptr,=v36/on,=2
        return
silent: save
        lock    zone
        pause   second
        stz     zone                    " with no signal`);
    });

    it("makes one attempt with a limit of 0, and refuses a limit out of range", () => {
      const { visits, tables } = check(
        `
        gives   locker.bad_argument,locker$wait,lock_ptr,=v36/on,=-1
        gives   locker.bad_argument,locker$wait,lock_ptr,=v36/on,=131072
        gives   0,locker$wait,lock_ptr,=v36/on,=0
        unlock  zone
        ${letHold("second")}
        gives   locker.timed_out,locker$wait,lock_ptr,=v36/on,=0`,
        { count: ["locker$set_lock"] },
      );
      expect(visits.locker$set_lock).toBe(3);
      expect(tables.lockMeters().waits).toBe(0);
    });

    it("says no room when the caller has no channel left", () => {
      check(`
        ldx1    32,du
fill:   new_channel name
        sblx1   1,du
        tnz     fill
        gives   locker.no_room,locker$wait,lock_ptr,=0,=0
        expect  zone,0`);
    });

    it("reports on the console an error of a reset that has no status", () => {
      const { output } = check(`
        ${letHold("second")}
        invoke  locker$reset,lock_ptr
        same    zone,other
        stz     lock_ptr
        invoke  locker$reset,lock_ptr
        point   lock_ptr,zone
        lock    zone
        invoke  locker$reset,lock_ptr
        expect  zone,0`);
      expect(output).toBe(
        "locker$reset: process 2 does not hold the lock\n" +
          "locker$reset: process 2 gave a bad lock pointer\n",
      );
    });

    it("tries again if the lock word is zero by the time that it is read", () => {
      const { visits } = check("lda 99,dl\n sta zone\n gives 0,locker$wait,lock_ptr,=0,=0", {
        count: ["locker$poll", "locker$set_lock"],
        at: {
          locker$locked_by_another: ({ machine, address }) => machine.write(address("zone"), 0),
        },
      });
      expect(visits).toEqual({ locker$poll: 0, locker$set_lock: 2 });
    });

    it("skips clock signals and old releases, and ignores a waiter that has gone", () => {
      const { visits } = check(
        `
        lock    zone
        gives   0,ccc$set_wakeup_interval,nothing,zone+2
        gives   0,ecm$set_event,me,zone+2,zone+2
        spawn   waiter,other
        pause   100*ms
        spawn   waiter,third
        pause   100*ms
        gives   0,hcs$destroy,other
        gives   0,locker$reset,lock_ptr
        ends    third
        expect  count,1`,
        { count: ["ecm$release"] },
      );
      expect(visits.ecm$release).toBe(2);
    });

    it("deletes its channel on every error", () => {
      let channels;
      check(
        `
        lock    zone
        gives   locker.held_by_caller,locker$wait,lock_ptr,=0,=0
        unlock  zone
        ${letHold("100*second")}
        gives   locker.timed_out,locker$wait,lock_ptr,=v36/on,=1
        gives   0,hcs$quit,other
        gives   locker.holder_quit,locker$wait,lock_ptr,=v36/on,=1
        lda     64,dl
        asa     zone+3
        gives   locker.channel_lost,locker$wait,lock_ptr,=0,=0
        gives   0,hcs$destroy,other
        gives   locker.holder_destroyed,locker$wait,lock_ptr,=0,=0
look:   nop`,
        { at: { look: ({ tables }) => (channels = tables.channels()) } },
      );
      expect(channels).toEqual([]);
    });

    it("leaves one request with the holder after a day of asking, and merges nothing else", () => {
      const result = check(`
        lock    zone
        spawn   waiter,other
        ldx1    24,du
hour:   pause   3600*second
        sblx1   1,du
        tnz     hour
        gives   0,ecm$set_event,me,zone+2,nothing
        gives   0,ecm$set_event,me,zone+2,nothing
drain:  gives   0,wc$test_event,zone+2,event,got
        lda     got
        asa     flag
        cmpa    0,dl
        tnz     drain
        unlock  zone`);
      expect(result.tables.lockMeters().waits).toBeGreaterThan(1430);
      expect(result.word("flag")).toBe(3);
      expectNoLeaks(result);
    });

    it("leaves one request after many timeouts, each on a channel of its own", () => {
      let events;
      check(
        `
        ${letHold("100*second")}
        ldx1    20,du
again:  gives   locker.timed_out,locker$wait,lock_ptr,=v36/on,=0
        sblx1   1,du
        tnz     again
look:   nop`,
        { at: { look: ({ tables }) => (events = tables.usage().events) } },
      );
      expect(events).toBe(1);
    });

    it("polls if it has no room for its request", () => {
      const { word } = check(`
        new_channel name
flood:  invoke  ecm$set_event,me,name,nothing,code
        szn     code
        tze     flood
        ${letHold("second")}
        start_clock
        gives   0,locker$wait,lock_ptr,=0,=0
        took`);
      expect(word("elapsed")).toBeLessThan(1_020_000 + SLACK);
    });

    it("lets a waiter be quit, and gives it the lock after its restart", () => {
      check(`
        lock    zone
        spawn   waiter,other
        pause   second
        gives   0,hcs$quit,other
        gives   state.quit,hcs$process_state,other
        unlock  zone
        pause   100*second
        expect  count,0
        gives   0,hcs$restart,other
        ends    other
        expect  count,1`);
    });

    it("wakes all waiters to race", () => {
      const { tables } = check(`
        lock    zone
        ldx1    5,du
more:   spawn   holder,,=v36/100*ms
        sblx1   1,du
        tnz     more
        pause   second
        unlock  zone`);
      expect(tables.lockMeters().wakeups).toBe(5 + 4 + 3 + 2 + 1);
    });
  },
);

describe("the three corrections", () => {
  const clearLock = ({ machine, address }) => machine.load(address("zone"), [0, 0, 0, 0]);

  it.each([
    ["corrected", "0"],
    ["published", "locker.holder_destroyed"],
  ])("logout race: the %s Locker gives %s for a lock just freed", (locker, status) => {
    const body = `lda 99,dl\n sta zone\n sta zone+2\n gives ${status},locker$wait,lock_ptr,=0,=0`;
    pass(source(body), { locker, at: { locker$holder_destroyed: clearLock } });
  });

  it.each([
    ["corrected", "0"],
    ["published", "locker.channel_lost"],
  ])("handover race: the %s Locker gives %s for the next holder's name", (locker, status) => {
    // The waiter reads the operator as the holder, and then the real holder's name.
    const holder = (id) => (guest) => guest.machine.write(guest.address("zone"), id);
    const body = `${letHold("second")}\nstale: gives ${status},locker$wait,lock_ptr,=0,=0`;
    pass(source(body), { locker, at: { stale: holder(1), locker$channel_not_found: holder(3) } });
  });

  const orphan = `
        spawn   nameless,other
        until   zone
        gives   0,hcs$quit,other
        pause   10*ms
        invoke  locker$wait,lock_ptr,=v36/on,=1,flag
        gives   0,hcs$destroy,other
        gives   locker.holder_destroyed,locker$wait,lock_ptr,=0,=0
        return
nameless: save
        point   lock_ptr,zone
        gives   0,locker$try,lock_ptr,nothing,=0,=0
        pause   100*second`;

  it("orphan race: the corrected Locker asks after a holder that left no name", () => {
    expect(pass(source(orphan)).word("flag")).toBe(4);
  });

  it("orphan race: the published Locker polls for ever, and the run says so", () => {
    const { stop, messages, word } = run(source(orphan), { locker: "published" });
    expect(word("flag")).toBe(0o20);
    expect(stop).toBe("deadlock");
    expect(messages[0]).toContain("common$zone, held by process 3, which is gone");
  });

  it.each([
    ["corrected", false],
    ["published", true],
  ])("the %s Locker can be quit with no name in its lock: %s", (locker, exposed) => {
    const { word } = pass(
      source(`
        spawn   busy,other
        ldx1    400,du
again:  eaq     0,x1
        qrl     18
dally:  sbq     3,dl
        tpl     dally
        gives   0,hcs$quit,other
stop:   invoke  hcs$process_state,other,code
        lda     code
        cmpa    state.quit,dl
        tnz     stop
        szn     zone
        tze     sound
        szn     zone+2
        tze     caught
        invoke  ecm$set_event,other,zone+2,zone+2,code
        lda     code
        cmpa    status.cut_off,dl
        tnz     sound
caught: aos     count
sound:  gives   0,hcs$restart,other
        sblx1   1,du
        tnz     again
        gives   0,hcs$destroy,other
        return
busy:   save
round:  lock    zone
        unlock  zone
        tra     round`),
      { locker, seed: 1 },
    );
    expect(word("count") > 0).toBe(exposed);
  });
});
