import { describe, expect, it } from "vitest";
import { pass, program } from "./guest.js";
import { HOLDER, letHold, SLACK, WAITER } from "./locker-parts.js";

describe.each(["corrected", "published"])("try, in the %s Locker", (locker) => {
  /** Also counts what process 2 calls from inside try. */
  function check(body, at = {}) {
    const calls = { wait: 0, clock: 0, create: 0, request: 0 };
    let trying = false;
    const main = (action) => (guest, cpu) =>
      guest.supervisor.context(cpu).process === 2 && action();
    const counted = (name) => main(() => trying && calls[name]++);
    const result = pass(program(`new_channel name\n${body}\n return\n${HOLDER}${WAITER}`), {
      locker,
      at: {
        locker$try: main(() => (trying = true)),
        locker$give_status: main(() => (trying = false)),
        wc$wait: counted("wait"),
        ccc$set_wakeup_interval: counted("clock"),
        ecm$create_ev_chn: counted("create"),
        ecm$request: counted("request"),
        ...at,
      },
    });
    return { ...result, calls };
  }

  it("clause 15: returns busy, and the holder signals the caller's channel", () => {
    const { calls } = check(`
        ${letHold("second")}
        gives   locker.busy,locker$try,lock_ptr,name,=0,=0
        wait_on name
        same    event+message.sender,other
        gives   0,locker$try,lock_ptr,name,=0,=0`);
    expect(calls).toEqual({ wait: 0, clock: 0, create: 0, request: 1 });
  });

  it("clause 15: returns even if the lock changes hands at every try", () => {
    const { calls } = check("gives locker.busy+locker.no_request,locker$try,lock_ptr,name,=0,=0", {
      locker$set_lock: ({ machine, address }) => machine.write(address("zone"), 99),
      locker$locked_by_another: ({ machine, address }) => machine.write(address("zone"), 0),
    });
    expect(calls.wait).toBe(0);
  });

  it.each(["0", "on"])("clause 16: with no channel signals nobody, wait_sw %s", (waitSw) => {
    const { calls } = check(`
        ${letHold("second")}
        gives   locker.busy+locker.no_request,locker$try,lock_ptr,nothing,=v36/${waitSw},=1`);
    expect(calls).toEqual({ wait: 0, clock: 0, create: 0, request: 0 });
  });

  it("clause 17: with wait_sw on, has the clock signal within the limit", () => {
    const { word } = check(`
        ${letHold("100*second")}
        start_clock
        gives   locker.busy,locker$try,lock_ptr,name,=v36/on,=3
        wait_on name
        took
        expect  event+message.sender,0`);
    expect(word("elapsed")).toBeGreaterThanOrEqual(3e6);
    expect(word("elapsed")).toBeLessThan(3e6 + SLACK);
  });

  it("clause 17: a quit holder is an error only with wait_sw on", () => {
    const { calls } = check(`
        ${letHold("second")}
        gives   0,hcs$quit,other
        pause   10*ms
        gives   locker.busy,locker$try,lock_ptr,name,=0,=0
        gives   locker.holder_quit,locker$try,lock_ptr,name,=v36/on,=3
        gives   0,hcs$restart,other
        wait_on name`);
    expect(calls.clock).toBe(0);
  });

  it.each([
    ["has no name", "stz zone+2"],
    ["is cut off", "gives 0,ecm$cutoff,zone+2"],
  ])("returns busy where wait would poll: the channel %s", (_, spoil) => {
    const { calls } = check(`
        spawn   spoiler
        until   flag
        gives   locker.busy+locker.no_request,locker$try,lock_ptr,name,=0,=0
        gives   locker.busy+locker.no_request,locker$try,lock_ptr,name,=v36/on,=1
        wait_on name
        expect  event+message.sender,0
        return
spoiler: save
        lock    zone
        ${spoil}
        aos     flag
        pause   5*second`);
    expect(calls).toMatchObject({ wait: 0, clock: 1 });
  });

  it.each(["0", "on"])("leaves the caller its channel after each error, wait_sw %s", (waitSw) => {
    const attempt = (status) => `gives ${status},locker$try,lock_ptr,name,=v36/${waitSw},=1`;
    check(`
        lock    zone
        ${attempt("locker.held_by_caller")}
        unlock  zone
        ${letHold("100*second")}
        lda     64,dl
        asa     zone+3
        ${attempt("locker.channel_lost")}
        gives   0,hcs$destroy,other
        ends    other,status.destroyed
        ${attempt("locker.holder_destroyed")}
        gives   0,ecm$delete_ev_chn,name`);
  });

  it("makes the caller's channel the lock's, and reset deletes it", () => {
    check(`
        gives   0,locker$try,lock_ptr,name,=0,=0
        same    zone+3,name+1
        spawn   waiter,other
        pause   second
        gives   0,locker$reset,lock_ptr
        gives   status.no_channel,ecm$cutoff,name
        ends    other`);
  });

  it("refuses a channel that is not the caller's own queue, and a negative limit", () => {
    check(`
        gives   locker.bad_argument,locker$try,lock_ptr,name,=v36/on,=-1
        gives   0,ecm$delete_ev_chn,name
        gives   locker.bad_argument,locker$try,lock_ptr,name,=0,=0
        new_channel name,count
        gives   locker.bad_argument,locker$try,lock_ptr,name,=0,=0
        expect  zone,0`);
  });
});
