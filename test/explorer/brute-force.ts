// The plainest possible explorer: one memory cycle at a time, whole states, and no reduction. It
// shares no code with the real one, and uses only the machine's own controls.

import { Machine } from "../../emulator/machine.js";

/** The programs store only within these words, so nothing else need be saved. */
const LOW = 0o4000;
const HIGH = 0o4200;

/** The outcomes of the runs that halt, and whether any run faults or can never end. */
export function bruteForce({ software, machine: options }, watched, bound) {
  const { runs, starts } = software.image;
  const machine = new Machine({ ...options, cpus: starts.length });
  for (const { offset, words } of runs) machine.load(offset, words);
  starts.forEach((start, cpu) => machine.start(cpu, start));
  machine.frozen = true;
  const parts = [...machine.parts.processors, machine.parts.shared];
  const size = parts.reduce((sum, part) => sum + part.size, 0);

  const known = new Map();
  function capture(faulted) {
    const values = new Float64Array(size);
    parts.reduce((at, part) => part.save(values, at), 0);
    const core = machine.core.slice(LOW, HIGH);
    const key = Buffer.from(values.buffer).latin1Slice() + Buffer.from(core.buffer).latin1Slice();
    if (!known.has(key)) {
      const ready = machine.processors.filter((cpu) => !cpu.waiting).map((cpu) => cpu.number);
      const outcome = watched.map((address) => machine.read(address)).join();
      known.set(key, { values, core, faulted, ready: faulted ? [] : ready, outcome, next: [] });
    }
    return known.get(key);
  }

  function after(state, number) {
    if (state.next[number]) return state.next[number];
    parts.reduce((at, part) => part.load(state.values, at), 0);
    machine.load(LOW, state.core);
    const cpu = machine.processors[number];
    cpu.sampledAt = cpu.time;
    let stop;
    do stop = machine.run({ only: number, moment: machine.moment + 1, stopAtEmptyVector: true });
    while (cpu.atBoundary && stop.reason !== "fault");
    return (state.next[number] = capture(stop.reason === "fault"));
  }

  function spins(state, cpu) {
    const seen = new Set();
    for (let on = state; on.ready.includes(cpu) && !seen.has(on);) {
      seen.add(on);
      if ((on = after(on, cpu)) === state) return true;
    }
    return false;
  }

  const ending = new Set();
  function canEnd(from) {
    const cameFrom = new Map([[from, undefined]]);
    for (const stack = [from]; stack.length > 0;) {
      let state = stack.pop();
      if (state.ready.length === 0 || ending.has(state)) {
        for (; state; state = cameFrom.get(state)) ending.add(state);
        return true;
      }
      for (const next of state.ready.map((cpu) => after(state, cpu))) {
        if (cameFrom.has(next)) continue;
        cameFrom.set(next, state);
        stack.push(next);
      }
    }
    return false;
  }

  const reached = new Map();
  const stack = [[capture(false), -1, bound]];
  while (stack.length > 0) {
    const [state, current, left] = stack.pop();
    if (!reached.has(state)) reached.set(state, []);
    if (reached.get(state)[current + 1] >= left) continue;
    reached.get(state)[current + 1] = left;
    const free = bound === Infinity || !state.ready.includes(current) || spins(state, current);
    for (const cpu of state.ready) {
      const cost = free || cpu === current ? 0 : 1;
      if (cost <= left) stack.push([after(state, cpu), cpu, left - cost]);
    }
  }
  const states = [...reached.keys()];
  const halted = states.filter(({ ready, faulted }) => ready.length === 0 && !faulted);
  return {
    outcomes: [...new Set(halted.map(({ outcome }) => outcome))].sort(),
    faults: states.some(({ faulted }) => faulted),
    loops: !states.every(canEnd),
  };
}
