import { expect } from "vitest";
import { install } from "../support.js";

/** What every test program starts with. A failed `expect` derails, which shows its line. */
export const PRELUDE = `
        include multics
        bool    on,400000000000
        equ     ms,1000
        equ     second,1000000
        tempd   lock_ptr,name,name2,names(3),start,event(3)
        temp    me,other,third,code,got,value

        macro   expect
        lda     &1
        cmpa    =v36/&2
        tze     *+2
        drl     0
        &end

        macro   same
        lda     &1
        cmpa    &2
        tze     *+2
        drl     0
        &end

        macro   gives                   " gives status,target,argument,...
        invoke  &FQ2,code
        expect  code,&1
        &end

        macro   pause
        sleep   =v36/&1
        &end

        macro   until                   " until address: it is not zero
&U:     pause   5*ms
        szn     &1
        tze     &U
        &end

        macro   new_channel
        gives   0,ecm$create_ev_chn,&1,=v36/mode.&=&2,&[queue&;&2&]
        &end

        macro   wait_on
        lda     1,dl
        sta     names
        ldaq    &1
        staq    names+2
        gives   0,wc$wait,names,event
        &end

        macro   ends                    " ends id,status: wait for a process, and check how
        gives   &=&2,&[0&;&2&],hcs$wait_process,&1,value
        &end

        macro   start_clock
        read_clock
        staq    start
        &end

        macro   took                    " the microseconds since start_clock go in elapsed
        read_clock
        sbaq    start
        stq     elapsed
        &end
`;

/** The start of a program's first file. The rest is the body of `main`, then other procedures. */
export function program(body, rings = "32,63") {
  return `
        name    test
        rings   ${rings}
        entry   main
${PRELUDE}
        shared  common
zone:   bss     ,4
        oct     0
odd_zone: bss   ,4
        even
channel: bss    ,2
flag:   dec     0
count:  dec     0
elapsed: dec    0
        sharedend

        even
nothing: oct    0,0
main:   save
        point   lock_ptr,zone
        invoke  hcs$process_id,me
${body}
        end`;
}

/**
 * Runs a program to its end. `at` maps labels to functions that are called whenever a processor
 * gets there, and `count` lists labels whose visits are counted.
 */
export function run(sources, { at = {}, count = [], limit = 30e6, ...options } = {}) {
  const installation = install(sources, { cpus: 3, ...options });
  const { machine, supervisor, symbols } = installation;
  const address = (label, offset = 0) => installation.physical(label) + offset;
  const visits = Object.fromEntries(count.map((label) => [label, 0]));
  const guest = {
    installation,
    machine,
    supervisor,
    tables: supervisor.tables,
    visits,
    address,
    word: (label, offset) => machine.read(address(label, offset)),
  };
  const hooks = new Map();
  const hook = (label, action) => {
    const { segment, word } = symbols.lookup(label);
    hooks.set(segment * 2 ** 18 + word, action);
  };
  for (const label of count) hook(label, () => visits[label]++);
  for (const [label, action] of Object.entries(at)) hook(label, action);
  if (hooks.size > 0) {
    machine.observer = {
      instruction: (cpu) =>
        void (cpu.inVector || hooks.get(cpu.pbr * 2 ** 18 + cpu.ic)?.(guest, cpu)),
    };
  }
  const ending = installation.run({ instructions: limit });
  return {
    ...guest,
    stop: ending?.stop ?? "limit",
    messages: (ending?.failures ?? []).map(({ message }) => message),
    output: machine.takeOutput(),
  };
}

/** As `run`, for a program that must end well. */
export function pass(sources, options) {
  const result = run(sources, options);
  expect(result.messages).toEqual([]);
  expect(result.stop).toBe("halted");
  return result;
}

/** Once every program has ended, the tables are as they were before the first began. */
export function expectNoLeaks({ tables, machine, supervisor }) {
  const { at } = supervisor;
  const freeAtBoot = supervisor.read({ segment: at("seg.sst"), word: at("sst.free_units") });
  const freeUnits = freeAtBoot - 3 * machine.processors.length - at("limit.endowment");
  expect(tables.usage()).toEqual({ processes: 1, channels: 0, events: 0, alarms: 0, freeUnits });
}
