import { parseImage } from "../../asm/formats/image.js";
import { Monitor } from "../../debugger/monitor.js";
import { Installation } from "../../host/installation.js";
import { bareSoftware } from "../../host/setup.js";
import { install } from "../support.js";

/** Two processors each add 1 to `count` three times, with no lock. */
export const RACE = `        bare
start0: eax1    3
loop:   lda     count
        ada     1,dl
store:  sta     count
        sblx1   1,du
        tnz     loop
        dis
start1: eax1    3
        tra     loop
count:  dec     0
        end
`;

/** Prints a prompt, reads a line into `line` and waits for each, while the timer interrupts. */
export const CONSOLE = `        bare
        org     6
        aos     ticks                   " timer runout
        ldt     quantum
        org     66
        aos     completions             " the GIOC's interrupt
        nop
        org     2048
start0: lda     status
        sta     770
        ldt     quantum
        lda     order
        sta     768
        cioc    port
wait:   dis
        szn     completions
        tze     wait
        lda     line
done:   sta     copy
        stz     quantum
        ldq     nops
        stq     7
        dis
        tra     *-1
nops:   nop
quantum:
        vfd     24/9000,12/0
ticks:  dec     0
completions:
        dec     0
copy:   dec     0
port:   dec     0
status: vfd     24/statuses,12/4
order:  vfd     12/1,24/list
        even
list:   vfd     24/text,12/4
        oct     140000000000
        vfd     24/line,12/8
        oct     200000000000
text:   aci     "who?"
line:   bss     ,2
statuses:
        bss     ,8
        end
`;

/** Calls by `tsx`: nested, with a skip, and recursive. */
export const SUBROUTINES = `        bare
        org     4
        aos     derails                 " no transfer, so the program goes on
        nop
        org     2048
start0: tsx1    outer
after:  tsx2    skipping
        dis
skipped:
        drl
past:   eax3    3
        tsx4    countdown
done:   dis
outer:  tsx2    inner
back:   tra     0,x1
inner:  aos     calls
        tra     0,x2
skipping:
        tra     1,x2
countdown:
        stx4    stack,id
        sblx3   1,du
        tze     unwind
again:  tsx4    countdown
unwind: ldx4    stack,di
        tra     0,x4
stack:  zero    room,0
calls:  dec     0
derails:
        dec     0
room:   bss     ,4
        end
`;

export function imageOf(text, machine = {}) {
  return new Installation({ software: bareSoftware(parseImage(text, "test.oct")), machine });
}

/** A monitor whose files are a Map. `run` obeys commands, and returns what they printed. */
export async function open(program, options = {}) {
  const { files = new Map(), start, onBreath, listener, ...machine } = options;
  let output = "";
  const monitor = new Monitor({
    print: (line) => (output += `${line.map((span) => span.text ?? span).join("")}\n`),
    console: (text) => (output += text),
    breathe: async () => onBreath?.(monitor),
    readText: (path) => files.get(path),
    readBytes: (path) => files.get(path),
    write: (path, bytes) => files.set(path, bytes),
    listenTo: async () => listener,
  });
  await monitor.start(typeof program === "string" ? install(program, machine) : program, start);
  const run = async (...lines) => {
    output = "";
    for (const line of lines) await monitor.execute(line, true);
    return output;
  };
  return {
    monitor,
    files,
    run,
    greeting: output,
    get machine() {
      return monitor.installation.machine;
    },
    state: () => stateOf(monitor.installation.machine),
    word: (name) => monitor.installation.machine.read(monitor.installation.physical(name)),
  };
}

/** All of a machine's state, in a form that compares quickly. */
export function stateOf(machine) {
  const { state, pages, input, inputEnded } = machine.snapshot();
  const core = pages.flatMap((page, n) => (page?.some(Boolean) ? `${n}:${page.join()}` : []));
  return [machine.moment, state.join(), input, inputEnded, ...core].join("\n");
}
