/** Tries a Locker of the user's own in one short run, for what the reports need of it. */

import type { ObjectSegment } from "../asm/formats/object.js";
import { diagnosticAt, type Diagnostic } from "../text/diagnostic.js";
import { Installation } from "./installation.js";
import { lockerVersion } from "./link/locker.js";
import { assemblePackageFile } from "./link/sources.js";
import { supervisedSoftware } from "./setup.js";

/** Process 2 holds the lock while process 3 asks for it. `stage` says when to look. */
const TRIAL = `
        include multics
        entry   main
        shared  room
door:   bss     ,4
stage:  dec     0
        sharedend
main:   save
        lock    door
        tnz     leave
        aos     stage
        spawn   other
        sleep   =45000
        aos     stage
        sleep   =15000
        unlock  door
leave:  return
other:  save
        lock    door
        tnz     leave
        aos     stage
        sleep   =15000
        unlock  door
        aos     stage
        sleep   =15000
        return
        end
`;
const [SLICE, MOST_INSTRUCTIONS] = [200, 300_000];
const HOLDERS = "so what reports say of holders may be wrong";

/**
 * A warning for each clause of the contract that the Locker is seen to break. Whether it is a good
 * lock is for the explorer to say. Throws if it cannot be linked.
 */
export function contractWarnings(locker: ObjectSegment): Diagnostic[] {
  const objects = [assemblePackageFile({ path: "trial.alm", text: TRIAL })];
  const software = supervisedSoftware([{ name: "trial", objects }], true, locker);
  if (lockerVersion(software.supervisor)) return [];
  const installation = new Installation({ software, machine: { cpus: 2, interpret: true } });
  const { machine } = installation;
  const supervisor = installation.supervisor!;
  const { tables, at } = supervisor;
  const header = { segment: at("seg.stack") + 1, word: at("stack.waits") };
  const [door, stage] = ["door", "stage"].map((name) => installation.physical(name));
  const broken = new Set<string>();
  for (let last = 0; machine.instructions < MOST_INSTRUCTIONS;) {
    if (installation.run({ instructions: machine.instructions + SLICE })) break;
    const [now, first] = [machine.core[stage], machine.core[door]];
    if (now === 0) continue;
    if (now > last && first !== [0, 2, 2, 3, 0][now]) {
      const wanted = now === 4 ? "0 when the lock is free" : "the id of its holder";
      broken.add(`the first word of a lock is not ${wanted}, ${HOLDERS}`);
    }
    last = now;
    const waiter = tables.processes().find(({ id }) => id === 3);
    if (!waiter) continue;
    const { state, waits } = waiter;
    const saysLock =
      waits?.for === "lock" && !waits.timed && supervisor.physical(waits.lock, waiter) === door;
    if (now === 1 && state === "blocked" && !saysLock) {
      broken.add(
        "a waiter blocks without the lock in stack.awaited and waits.lock in stack.waits, " +
          "so a deadlock may not be told as one",
      );
    } else if (now === 3 && supervisor.read(header, waiter) !== 0) {
      broken.add("stack.waits is not cleared after a wait, so other waits pass for a lock's");
    }
  }
  const { entry } = locker.definitions.find(({ name }) => name === "wait")!;
  const line = locker.sections[0].lines.find(({ offset }) => offset === entry);
  const position = line ?? { file: 0, line: 1, column: 1 };
  return [...broken].map((why) =>
    diagnosticAt(locker, position, `this Locker breaks the contract: ${why}`, "warning"),
  );
}
