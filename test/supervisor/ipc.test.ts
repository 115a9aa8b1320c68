import { describe, expect, it } from "vitest";
import { expectNoLeaks, pass, program, run } from "./guest.js";
import { SLACK } from "./locker-parts.js";

const check = (body, options) => pass(program(`${body}\n return`), options);

describe("event channels", () => {
  it("have names that are never used twice", () => {
    const names = [];
    check(
      `
        spawn   churn
        spawn   churn
churn:  save
        ldx1    40,du
next:   new_channel name
        ldaq    name
look:   gives   0,ecm$delete_ev_chn,name
        sblx1   1,du
        tnz     next
        logout`,
      { at: { look: (_, cpu) => names.push([cpu.a, cpu.q]) } },
    );
    expect(new Set(names.map(String)).size).toBe(120);
    expect(names.filter(([left, right]) => left === 0 || right % 4 !== 0)).toEqual([]);
  });

  it("queue 1,000 events in order, each with its channel, id and sender", () => {
    const result = check(`
        new_channel channel
        spawn   sender,other,me
        ends    other
        stz     value
take:   gives   0,wc$test_event,channel,event,got
        expect  got,1
        aos     value
        same    event+message.channel+1,channel+1
        expect  event+message.id,-1
        same    event+message.id+1,value
        same    event+message.sender,other
        lda     value
        cmpa    1000,dl
        tnc     take
        gives   0,wc$test_event,channel,event,got
        expect  got,0
        return
sender: save
        lca     1,dl
        sta     name
        stz     name+1
send:   aos     name+1
        gives   0,ecm$set_event,(ap|2,*),channel,name
        lda     name+1
        cmpa    1000,dl
        tnc     send`);
    expectNoLeaks(result);
  });

  // Slot 3 comes round again at id 131. The reader's own events lie between the senders'.
  const reuse = (flood, then) => `
        new_channel channel
        new_channel name
        spawn   eight,other,me
        ends    other
        gives   0,ecm$set_event,me,channel,nothing
        ${flood}
pass_on: spawn  idle,other
        ends    other
        lda     other
        cmpa    127,dl
        tnc     pass_on
        spawn   eight,other,me
        ends    other
        ${then}
        return
eight:  save
        ldx1    1,du
send:   stz     name
        sxl1    name
        gives   0,ecm$set_event,(ap|2,*),channel,name
        adlx1   1,du
        cmpx1   9,du
        tnz     send
        aos     flag
        return
idle:   save`;

  it("keep a dead sender's events in order, and give its slot's next process its own cells", () => {
    const usage = [];
    const { output, ...result } = check(
      reuse(
        "",
        `
look:   gives   0,wc$test_event,channel,event,got
        szn     got
        tze     looked
        put     (^d.^d ),event+message.sender,event+message.id
        tra     look
looked: null`,
      ),
      { at: { look: ({ tables }) => usage.push(tables.word("tc.pooled")) } },
    );
    const eight = (id) => [1, 2, 3, 4, 5, 6, 7, 8].map((n) => `${id}.${n} `).join("");
    expect(output).toBe(`${eight(3)}2.0 ${eight(131)}`);
    // Reading process 3's events empties the pool, so process 131 needed none of it.
    expect(usage.slice(0, 9)).toEqual([8, 7, 6, 5, 4, 3, 2, 1, 0]);
    expectNoLeaks(result);
  });

  it("give a new process its eight cells even when the pool is full", () => {
    // Processes 3 to 7 leave their slots' cells in use, so ids 131 to 135 are passed over.
    const flood = `
        ldaq    name
        staq    zone
        ldx2    4,du
floods: spawn   flood,other,me
        ends    other
        sblx2   1,du
        tnz     floods
        tra     pass_on
flood:  save
more:   invoke  ecm$set_event,(ap|2,*),zone,nothing,code
        szn     code
        tze     more
        return`;
    const result = check(reuse(flood, "expect other,136"));
    expect(result.word("flag")).toBe(2);
    expectNoLeaks(result);
  });

  it("only count signals in event-count mode", () => {
    const { word } = check(`
        new_channel name,count
        ldx1    2000,du
send:   gives   0,ecm$set_event,me,name,name
        sblx1   1,du
        tnz     send
take:   gives   0,wc$test_event,name,event,got
        expect  event+message.sender,0
        lda     got
        asa     count
        cmpa    0,dl
        tnz     take`);
    expect(word("count")).toBe(2000);
  });

  it("refuse signals while cut off, but keep what is queued", () => {
    check(`
        new_channel name
        gives   0,ecm$set_event,me,name,nothing
        gives   0,ecm$cutoff,name
        gives   status.cut_off,ecm$set_event,me,name,nothing
        gives   0,wc$test_event,name,event,got
        expect  got,1
        gives   0,wc$test_event,name,event,got
        expect  got,0
        gives   0,ecm$reconnect,name
        gives   0,ecm$set_event,me,name,nothing`);
  });

  it("give set_event's statuses in the order 1, 3, 4, 2, and queue for a quit process", () => {
    check(`
        spawn   owner,other
        until   flag
        gives   0,hcs$quit,other
        gives   status.no_channel,ecm$set_event,other,nothing,nothing
        gives   status.no_channel,ecm$set_event,me,channel,nothing
        gives   status.cut_off,ecm$set_event,other,zone,nothing
        gives   status.quit,ecm$set_event,other,channel,nothing
        gives   0,hcs$restart,other
        ends    other
        gives   status.no_process,ecm$set_event,other,channel,nothing
        gives   status.no_process,ecm$set_event,=0,nothing,nothing
        return
owner:  save
        new_channel channel
        new_channel zone
        gives   0,ecm$cutoff,zone
        aos     flag
        wait_on channel`);
  });

  it("refuse a bad mode, an empty list and a name that is not there", () => {
    check(`
        gives   status.bad_argument,ecm$create_ev_chn,name,=3
        gives   status.bad_argument,wc$wait,nothing,event
        gives   status.no_channel,ecm$delete_ev_chn,nothing
        gives   status.no_channel,wc$test_event,name,event,got
        lda     1,dl
        sta     names
        gives   status.no_channel,wc$wait,names,event`);
  });

  it("serve a list from the first channel that has an event", () => {
    check(`
        lda     2,dl
        sta     names
        new_channel names+2
        new_channel names+4
        gives   0,ccc$set_wakeup_interval,nothing,names+4
        gives   0,wc$wait,names,event
        same    event+message.channel+1,names+5
        gives   0,ecm$set_event,me,names+4,nothing
        gives   0,ecm$set_event,me,names+2,nothing
        gives   0,wc$wait,names,event
        same    event+message.channel+1,names+3
        gives   0,wc$wait,names,event
        same    event+message.channel+1,names+5`);
  });

  it.each([1, 2, 4])("lose no wakeup in 300 exchanges on %i processors", (cpus) => {
    const body = `
        new_channel channel
        spawn   partner,,me
ping:   wait_on channel
        gives   0,ecm$set_event,event+message.sender,zone,nothing
        aos     count
        lda     count
        cmpa    300,dl
        tnc     ping
        return
partner: save
        new_channel zone
        gives   0,ecm$set_event,(ap|2,*),channel,nothing
pong:   wait_on zone
        invoke  ecm$set_event,(ap|2,*),channel,nothing,code
        aos     flag
        lda     flag
        cmpa    300,dl
        tnc     pong`;
    expect(check(body, { cpus, seed: cpus }).word("flag")).toBe(300);
  });
});

describe("clock wakeups", () => {
  const interval = (microseconds, name) => `
        lda     0,dl
        ldq     =v36/${microseconds}
        staq    event
        gives   0,ccc$set_wakeup_interval,event,${name}`;

  it("come in order of time, never early, and a new one replaces the old", () => {
    const { word } = check(`
        lda     2,dl
        sta     names
        new_channel names+2
        new_channel names+4
        ${interval("second", "names+2")}
        ${interval("2*second", "names+4")}
        start_clock
        ${interval("3*second", "names+2")}
        gives   0,wc$wait,names,event
        same    event+message.channel+1,names+5
        gives   0,wc$wait,names,event
        took
        same    event+message.channel+1,names+3
        expect  event+message.sender,0
        expect  event+message.id,0`);
    expect(word("elapsed")).toBeGreaterThanOrEqual(3e6);
    expect(word("elapsed")).toBeLessThan(3e6 + SLACK);
  });

  it("are dropped with a channel that is deleted or cut off", () => {
    check(`
        new_channel name
        ${interval("second", "name")}
        gives   0,ecm$delete_ev_chn,name
        new_channel name
        new_channel name2
        ${interval("second", "name2")}
        gives   0,ecm$cutoff,name2
        pause   2*second
        gives   0,wc$test_event,name,event,got
        expect  got,0
        gives   0,wc$test_event,name2,event,got
        expect  got,0
        lca     1,dl
        sta     event
        gives   status.bad_argument,ccc$set_wakeup_interval,event,name`);
  });
});

describe("a run that can never end", () => {
  it("says who waits for what", () => {
    const { stop, messages } = run(
      program(`
        spawn   listener,other
        spawn   listener,third
        gives   0,hcs$quit,third
        await   other
listener: save
        new_channel name
        wait_on name`),
    );
    expect(stop).toBe("deadlock");
    expect(messages[0].split("\n")).toEqual([
      "deadlock: no process can ever go on",
      "    process 2 waits for process 3 to end",
      "    process 3 waits for an event on channel 3.1",
      "    process 4 has been quit",
    ]);
  });

  it("is declared after three minutes of a cycle that another process is polling for", () => {
    const { stop, messages, machine } = run(
      program(`
        spawn   poller
        lock    zone
        spawn   rival,other
        await   other
rival:  save
        lock    zone
poller: save
poll:   pause   second
        tra     poll`),
    );
    expect(stop).toBe("deadlock");
    expect(messages[0]).toContain("process 2 -> 4 -> 2");
    expect(Math.round(machine.time / 60e9)).toBe(3);
  });

  it("is not declared if the waiter will find its holder's channel gone", () => {
    check(`
        lock    zone
        spawn   rival,other
        pause   second
        gives   0,ecm$delete_ev_chn,zone+2
        ends    other
        return
rival:  save
        lock    zone
        expect  .status,locker.channel_lost`);
  });

  it("is not declared while a watchdog could still break the cycle", () => {
    check(`
        lock    zone
        spawn   rival,other
        until   odd_zone+1
        spawn   watchdog,,other
        lock    odd_zone
        expect  .status,locker.holder_destroyed
        return
rival:  save
        lock    odd_zone
        lock    zone
watchdog: save
        pause   600*second
        gives   0,hcs$destroy,(ap|2,*)`);
  });
});
