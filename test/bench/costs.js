// What the supervisor's services cost the guest. These are emulated figures, the same on any host.
import { pathToFileURL } from "node:url";
import { Installation } from "../../dist/host/installation.js";
import { linkedAs } from "../../dist/host/link/dynamic.js";
import { supervisedSoftware } from "../../dist/host/setup.js";
import { assemblePackageFile } from "../../dist/host/link/sources.js";

const INNER = `
        name    inner
        rings   10,10,63
        gate    nothing
nothing: save
        return`;

// Everything is done twice, so that the second time finds its descriptors and pages made.
const MAIN = `
        name    costs
        include multics
        entry   main
        shared  common
zone:   bss     ,4
        sharedend
        temp    id
main:   save
        eax1    2
near:   call    local
inward: call    inner$nothing
hardcore: invoke hcs$process_id,id
take:   lock    zone
release: unlock zone
done:   sblx1   1,du
        tnz     near

        spawn   waiter
        eax1    2
hold:   lock    zone
        sleep   =1000000
hand_over: unlock zone
        sleep   =1000000
        sblx1   1,du
        tnz     hold
        return
local:  save
        return
waiter: save
        sleep   =500000
        eax1    2
ask:    lock    zone
granted: unlock zone
        sleep   =1500000
        sblx1   1,du
        tnz     ask
        return`;

// The first link brings in the page and the descriptors that the others need.
const LINKS = `
        name    costs
        entry   main
        shared  common
word:   dec     0,0
        sharedend
main:   eapbp   word
own:    eapbp   word+1
far:    eapbp   locker$wait
done:   short_return`;

/** Runs a program, and gives a function for what it did between the last visits of two labels. */
function measure(sources, dynamic) {
  const objects = sources.map((text) => assemblePackageFile({ path: "costs.alm", text }));
  const software = linkedAs(supervisedSoftware([{ name: "costs", objects }]), dynamic);
  const installation = new Installation({ software, machine: { cpus: 2 } });
  const { machine, symbols } = installation;
  const marks = {};
  let asking = false;
  machine.observer = {
    instruction(cpu) {
      if (cpu.inVector) return;
      let label = symbols.nameOf({ segment: cpu.pbr, word: cpu.ic }).replace(/^costs\$/, "");
      if (label === "hcs$idle" && asking) label = "blocked";
      if (label === "ask" || label === "blocked") asking = label === "ask";
      marks[label] = { instructions: machine.instructions, time: cpu.time };
    },
  };
  if (installation.run().stop !== "halted") throw new Error("the measured program failed");
  return (from, to) => ({
    instructions: marks[to].instructions - marks[from].instructions,
    microseconds: Math.round((marks[to].time - marks[from].time) / 1000),
  });
}

/** Rows of instructions and microseconds, by name. */
export function measureCosts() {
  const [between, linking] = [measure([MAIN, INNER]), measure([LINKS], true)];
  return {
    "link fault, to the program's own data": linking("own", "far"),
    "link fault, to locker$wait": linking("far", "done"),
    "call and return within a ring": between("near", "inward"),
    "call and return across rings": between("inward", "hardcore"),
    "call to ring 0, one argument": between("hardcore", "take"),
    "locker$wait, uncontended": between("take", "release"),
    "locker$reset, nobody waiting": between("release", "done"),
    "locker$wait, until it blocks": between("ask", "blocked"),
    "locker$reset, until the waiter has the lock": between("hand_over", "granted"),
  };
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) console.table(measureCosts());
