import { describe, expect, it } from "vitest";
import { expectNoLeaks, pass, program } from "./guest.js";
import { HOLDER, letHold, SLACK, WAITER } from "./locker-parts.js";

describe.each(["corrected", "published"])("the %s Locker", (locker) => {
  const check = (body, options, rings) =>
    pass(program(`${body}\n return\n${HOLDER}${WAITER}`, rings), { locker, ...options });

  it("passes its own self-test", () => {
    const { output } = pass("locker_selftest", { locker });
    expect(output.match(/^ ?\d+(?= ok)/gm).map(Number)).toEqual(
      Array.from({ length: 19 }, (_, n) => n + 1),
    );
  });

  it("clause 1: runs in ring 1, for every ring, across groups, with no tables", () => {
    const callers = new Set();
    const rings = new Set();
    const { tables } = pass("every_ring", {
      locker,
      at: {
        locker$wait: ({ supervisor, tables }, cpu) => {
          const { process, ring } = supervisor.context(cpu);
          rings.add(ring);
          callers.add(tables.processes().find(({ id }) => id === process).ring);
        },
      },
    });
    expect([...rings]).toEqual([1]);
    expect(callers.size).toBe(63);
    expect(tables.lockMeters().waits).toBeGreaterThanOrEqual(63);

    const { supervisor } = check(`
        lock    zone
        spawn   waiter,other,=0,=40,=1
        pause   second
        unlock  zone
        ends    other
        expect  count,1`);
    const own = supervisor.tape.segments.filter(({ object }) => object.name === "locker");
    expect(own.map(({ access, private: copied }) => [access.write, copied])).toEqual([
      [0, false],
      [0, false],
    ]);
  });

  it.each([
    ["zone", 2, 1],
    ["odd_zone", 1, 3],
  ])("clauses 2 and 3: lays out the lock at %s", (zone, name, spare) => {
    const { word } = check(`
        lda     =o777
        sta     ${zone}+${spare}
        lock    ${zone}
        same    ${zone},me
        same    ${zone}+${name},me
        gives   0,wc$test_event,${zone}+${name},event,got
        spawn   contender,other
        pause   second
        expect  flag,0
        unlock  ${zone}
        ends    other
        expect  flag,1
        expect  ${zone},0
        expect  ${zone}+${name},0
        expect  ${zone}+${name}+1,0
        return
contender: save
        lock    ${zone}
        aos     flag
        unlock  ${zone}`);
    expect(word(zone, spare)).toBe(0o777);
  });

  it("clause 2: sets the lock by one read-alter-rewrite cycle", () => {
    const accesses = [];
    check("lock zone", {
      at: {
        locker$wait: ({ machine, address }) => {
          const zone = address("zone");
          const cycle = (one) => void (one.address === zone && accesses.push(one.access));
          machine.observer = { cycle };
        },
      },
    });
    expect(accesses).toEqual(["alter"]);
  });

  it("clause 3: takes a name whose left half is zero for no name", () => {
    const { visits } = check(
      `
        lock    zone
        stz     zone+2
        spawn   waiter,other
        pause   100*ms
        unlock  zone
        ends    other`,
      { count: ["ecm$request", "locker$poll"] },
    );
    expect(visits.ecm$request).toBe(0);
    expect(visits.locker$poll).toBeGreaterThan(1);
  });

  it("clause 4: refuses a lock that the caller holds", () => {
    const result = check(`
        lock    zone
        gives   locker.held_by_caller,locker$wait,lock_ptr,=0,=0
        gives   locker.held_by_caller,locker$wait,lock_ptr,=v36/on,=5
        same    zone,me
        gives   0,locker$reset,lock_ptr`);
    expect(result.tables.lockMeters().waits).toBe(0);
  });

  it("clause 5: with no name to read, blocks a short time and tries again", () => {
    const { word, tables } = check(`
        gives   0,locker$try,lock_ptr,nothing,=0,=0
        spawn   waiter,other
        pause   second
        unlock  zone
        start_clock
        ends    other
        took`);
    expect(word("elapsed")).toBeLessThan(20_000 + SLACK);
    expect(tables.lockMeters().waits).toBeGreaterThan(25);
    expect(tables.lockMeters().waits).toBeLessThan(51);
  });

  it("clause 6: signals the holder, with its own queue channel's name as the event id", () => {
    let channels;
    check(
      `
        lock    zone
        spawn   waiter,other
        pause   second
look:   unlock  zone
        ends    other`,
      { at: { look: ({ tables }) => (channels = tables.channels()) } },
    );
    const [holder, waiter] = channels;
    expect(waiter).toMatchObject({ owner: 3, mode: "queue" });
    expect(holder.events).toEqual([{ sender: 3, id: waiter.name }]);
  });

  it.each(["0", "on"])("clause 7: reports a destroyed holder, with wait_sw %s", (waitSw) => {
    const result = check(`
        ${letHold("100*second")}
        gives   0,hcs$destroy,other
        ends    other,status.destroyed
        gives   locker.holder_destroyed,locker$wait,lock_ptr,=v36/${waitSw},=5
        same    zone,other`);
    expect(result.tables.lockMeters().waits).toBe(0);
    expectNoLeaks(result);
  });

  it("clause 8: reports a quit holder with wait_sw on, and waits for it with wait_sw off", () => {
    const { word } = check(`
        ${letHold("second")}
        gives   0,hcs$quit,other
        pause   10*ms
        gives   locker.holder_quit,locker$wait,lock_ptr,=v36/on,=5
        spawn   waiter,third
        pause   20*second
        expect  count,0
        gives   0,hcs$restart,other
        start_clock
        ends    third
        took
        expect  count,1`);
    expect(word("elapsed")).toBeLessThan(100_000);
  });

  it.each(["0", "on"])("clause 9: reports a channel that is gone, with wait_sw %s", (waitSw) => {
    check(`
        ${letHold("second")}
        lda     64,dl
        asa     zone+3
        gives   locker.channel_lost,locker$wait,lock_ptr,=v36/${waitSw},=5`);
  });

  it.each(["0", "on"])("clause 9: tries again if the name has changed, wait_sw %s", (waitSw) => {
    check(
      `
        ${letHold("second")}
        lda     64,dl
        asa     zone+3
        gives   0,locker$wait,lock_ptr,=v36/${waitSw},=5`,
      {
        at: {
          locker$channel_not_found: ({ machine, address, word }) =>
            machine.write(address("zone", 3), word("zone", 3) - 64),
        },
      },
    );
  });

  it.each(["0", "on"])("clause 10: polls a channel that is cut off, wait_sw %s", (waitSw) => {
    const { word, tables } = check(`
        spawn   cutter
        until   flag
        start_clock
        gives   0,locker$wait,lock_ptr,=v36/${waitSw},=5
        took
        return
cutter: save
        lock    zone
        gives   0,ecm$cutoff,zone+2
        aos     flag
        pause   second
        unlock  zone`);
    expect(word("elapsed")).toBeLessThan(1_020_000 + SLACK);
    expect(tables.lockMeters().waits).toBeGreaterThan(25);
    expect(tables.lockMeters().waits).toBeLessThan(51);
  });

  it("clause 11: notices within the minute a holder that is destroyed meanwhile", () => {
    const { word, tables } = check(`
        ${letHold("1000*second")}
        start_clock
        spawn   waiter,third,=v36/locker.holder_destroyed
        pause   second
        gives   0,hcs$destroy,other
        ends    third
        took`);
    expect(word("elapsed")).toBeGreaterThan(60e6);
    expect(word("elapsed")).toBeLessThan(60e6 + 4 * SLACK);
    expect(tables.lockMeters().waits).toBe(1);
  });

  it.each([1, 7, 150])("clause 12: gives up after %i seconds, and never early", (limit) => {
    const result = check(`
        ${letHold("200*second")}
        start_clock
        gives   locker.timed_out,locker$wait,lock_ptr,=v36/on,=${limit}
        took`);
    expect(result.word("elapsed")).toBeGreaterThanOrEqual(limit * 1e6);
    expect(result.word("elapsed")).toBeLessThan(limit * 1e6 + SLACK);
    expectNoLeaks(result);
  });

  it("clause 13: refuses a reset by anybody but the holder", () => {
    check(`
        gives   locker.not_holder,locker$reset,lock_ptr
        ${letHold("second")}
        ldaq    zone+2
        staq    name
        gives   locker.not_holder,locker$reset,lock_ptr
        same    zone,other
        same    zone+3,name+1
        gives   0,ecm$set_event,other,name,nothing`);
  });

  it("clause 14: cuts off, clears, signals every waiter and deletes, in that order", () => {
    const steps = [];
    const note = (step) => (guest, cpu) => {
      const inReset = guest.word("flag") === 1 && guest.supervisor.context(cpu).process === 2;
      if (inReset) steps.push(`${step}${guest.word("zone") === 2 ? " while locked" : ""}`);
    };
    const { word } = check(
      `
        lock    zone
        ldaq    zone+2
        staq    name
        spawn   waiter,other
        spawn   waiter,third
        new_channel channel
        gives   0,ecm$set_event,me,name,channel
        pause   second
        start_clock
        aos     flag
        unlock  zone
        stz     flag
        gives   status.no_channel,ecm$cutoff,name
        wait_on channel
        same    event+message.id+1,channel+1
        ends    other
        ends    third
        took`,
      {
        at: {
          ecm$cutoff: note("cut off"),
          ecm$release: note("signal"),
          ecm$delete_ev_chn: note("delete"),
        },
      },
    );
    expect(steps).toEqual(["cut off while locked", "signal", "signal", "signal", "delete"]);
    expect(word("elapsed")).toBeLessThan(100_000);
  });

  it("clause 18: keeps an inner lock while the outer one is free", () => {
    check(`
        lock    zone
        lock    odd_zone
        gives   0,locker$reset,lock_ptr
        spawn   waiter,other
        ends    other
        same    odd_zone,me
        gives   0,wc$test_event,odd_zone+1,event,got`);
    expect(pass("nested_locks", { locker }).output).toContain("with 20 entries");
  });
});
