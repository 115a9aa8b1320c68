import { describe, expect, it } from "vitest";
import { explore } from "../../explorer/explore.js";
import { storyOf } from "../../explorer/story/story.js";
import { packageFile } from "../../host/link/package.js";
import { assembleSupervisorFile } from "../../host/link/sources.js";
import { install } from "../support.js";
import { LONG, replayed, setupOf, supervised } from "./helpers.js";

const published = { locker: "published" };
const PATIENCE = { timeout: 3_000_000 };

async function expectFailure(setup, pattern, options = {}) {
  const result = await explore(setup, { jobs: 1, ...options });
  expect(result.verdict).toBe("failure");
  const [{ kind, message, replay }] = result.failures;
  expect(message).toMatch(pattern);
  expect(replayed(setup, replay).ending.failures).toEqual([{ kind, message }]);
  return result.failures[0];
}

async function expectClean(setup, options = {}) {
  const result = await explore(setup, options);
  expect(result.failures).toEqual([]);
  expect(result.verdict).toBe("clean");
  expect(result.outcomes).toHaveLength(1);
  return result;
}

/** Replaces one passage of a supervisor source, which must be there. */
function mutate(setup, file, passage, replacement) {
  const mutant = assembleSupervisorFile(file, "corrected", (text) => {
    expect(text).toMatch(passage);
    return text.replace(passage, replacement);
  });
  const { supervisor } = setup.software;
  supervisor[supervisor.findIndex(({ name }) => name === mutant.name)] = mutant;
  return setup;
}

function told(setup, { replay }) {
  return storyOf(setup, replay).lines.map(({ process, text }) => `${process} ${text}`);
}

describe("the published Locker", () => {
  it("says that a free lock's holder was destroyed", async () => {
    const setup = setupOf("logout_race", published);
    const failure = await expectFailure(setup, /process 3 .* status 2\n/);
    expect(failure.preemptions).toBe(2);
    expect(told(setup, failure).slice(-5)).toEqual([
      "2 door := 0",
      "2 ends",
      "3 finds process 2 gone",
      "3 is refused door: locker.holder_destroyed",
      "3 fails with status 2",
    ]);
  });

  it.runIf(LONG)("says that a healthy lock's channel is lost", async () => {
    const setup = setupOf("handover_race", published);
    const failure = await expectFailure(setup, /process 3 .* status 8\n/);
    expect(failure.preemptions).toBe(3);
    expect(told(setup, failure).slice(-5, -1)).toEqual([
      "3 reads door+2 = channel 4.1",
      "3 looks up process 2",
      "3 reads door+2 = channel 4.1",
      "3 is refused door: locker.channel_lost",
    ]);
  });

  it("polls for ever for the name of a dead holder", async () => {
    const setup = setupOf("orphan_race", published);
    const failure = await expectFailure(setup, /room\$door, held by process 3, which is gone/);
    expect(failure.preemptions).toBe(2);

    // The verdict rests on a rule about this Locker, so see that the waiter really does go on.
    const { machine, replay } = replayed(setup, failure.replay);
    const { tables } = replay.installation.supervisor;
    expect(machine.run({ time: machine.time + 5e9 })).toEqual({ reason: "limit", limit: "time" });
    expect(tables.processes().at(-1).waits.for).toBe("lock");
    expect(tables.lockMeters().waits).toBeGreaterThan(200);
  });
});

describe("the corrected Locker", () => {
  it.each(["logout_race", "handover_race", "orphan_race"])("runs %s well", (name) => {
    expect(install(name).run()).toEqual({ stop: "halted", failures: [] });
  });

  it("is clean for two processes with no bound", async () => {
    const result = await expectClean(setupOf("logout_race"), { preemptions: "all" });
    expect(result).toMatchObject({ cpus: 2, covered: "all", assumptions: ["atomic-interlocks"] });
  });

  describe.runIf(LONG)("at length", PATIENCE, () => {
    it.each(["logout_race", "handover_race", "orphan_race"])("%s is clean", async (name) => {
      expect((await expectClean(setupOf(name))).covered).toBe(3);
    });

    it("orphan_race is clean with no bound", async () => {
      await expectClean(setupOf("orphan_race"), { preemptions: "all" });
    });

    it("is clean when a lock goes back and forth", async () => {
      const twice = packageFile("programs/logout_race.alm")
        .text.replaceAll(/^.*tsx7 +take_turn\n/gm, "$&$&")
        .replace(/^.*include take_turn$/m, () => packageFile("programs/take_turn.incl.alm").text);
      await expectClean(setupOf(twice), { preemptions: 4 });
    });

    it("is clean when the holder is destroyed while the other waits", async () => {
      const hasty = packageFile("programs/orphan_race.alm").text.replace(/^.*await +victim\n/m, "");
      await expectClean(setupOf(hasty));
    });

    it("is clean when try, with a channel and without, meets wait", async () => {
      const setup = supervised(`
        shared room; door: bss ,4; inside: dec 0; sharedend
        tempd at,names,channel,none,event(3); temp code
        main: save; spawn asker; spawn passer; lock door; tnz wrong; tra use
        asker: save; point at,door; invoke ecm$create_ev_chn,channel,=v36/mode.queue,code
        ask: invoke locker$try,at,channel,=0,=0,code; lda code; tze use
        cmpa locker.busy,dl; tnz busy
        lda 1,dl; sta names; invoke wc$wait,names,event,code; tra ask
        passer: save; point at,door; stz none; stz none+1
        invoke locker$try,at,none,=0,=0,code; lda code; tze use
        busy: cmpa locker.busy+locker.no_request,dl; tnz wrong; return
        use: lda 1,dl; stac inside; tnz wrong; stz inside; unlock door; tnz wrong; return
        wrong: sta code; logout code`);
      await expectClean(setup);
    });

    it("never blames a quit process for a lock that it does not hold", async () => {
      await expectClean(
        supervised(`
          shared room; door: bss ,4; sharedend; tempd at; temp victim,code
          main: save; spawn work,victim; invoke hcs$quit,victim,code; point at,door
          invoke locker$wait,at,=o400000000000,=5,code; lda code; tnz refused
          unlock door; tra done
          refused: cmpa locker.holder_quit,dl; tnz wrong; ldq door; cmpq victim; tnz wrong
          done: invoke hcs$restart,victim,code; return
          wrong: logout code
          work: save; lock door; unlock door; return`),
      );
    });
  });
});

describe("a mutant of the Locker is caught", () => {
  const locker = (passage, replacement, name = "logout_race") =>
    mutate(setupOf(name), "admin/locker", passage, replacement);

  it("with a load and a store for its stac", async () => {
    const setup = locker(/ +stac +bp\|x.lock\n(.*\n)/, "\tszn bp|x.lock\n$1\tsta bp|x.lock\n");
    // Either the two meet inside, or the first finds that it no longer holds the lock.
    await expectFailure(setup, /has given room\$door to two at once/);
  });

  it("with no cutoff", async () => {
    await expectFailure(locker(/invoke +ecm\$cutoff.*/, "stz code"), /status 2000\n/);
  });

  it.runIf(LONG)("that clears the lock word before the name", async () => {
    const setup = locker(/( +staq +bp\|x.channel\n)( +stz +bp\|x.lock\n)/, "$2$1", "handover_race");
    const { failures } = await explore(setup, { preemptions: 2, keepGoing: true, jobs: 1 });
    // A false "channel lost", and a waiter that sleeps out its minute.
    const statuses = new Set(failures.map(({ message }) => /status (\d+)/.exec(message)[1]));
    expect([...statuses].sort()).toEqual(["2000", "8"]);
  });
});

describe("with no assumption about ring 0", () => {
  const options = { atomicInterlocks: false, preemptions: LONG ? 3 : 1 };

  it("the interlocks hold", PATIENCE, async () => {
    const result = await expectClean(setupOf("logout_race"), options);
    expect(result.assumptions).toEqual([]);
  });

  it.runIf(LONG)("an interlock that is a load and a store is caught", async () => {
    const faulty = packageFile("supervisor/hardcore/interlock.incl.alm").text.replace(
      / +stac +&1\n/,
      "\tszn &1\n\ttnz &U\n\tsta &1\n\ttra 0,x7\n",
    );
    const setup = mutate(
      setupOf("logout_race"),
      "hardcore/hcs",
      /.*include interlock/,
      () => faulty,
    );
    await expectFailure(setup, /./, { ...options, preemptions: 2 });
  });
});
