// The plainest possible explorer: one memory cycle at a time, whole states, and no reduction. It
// shares no code with the real one, and uses only the machine's own controls.

import { DECODED } from "../../emulator/instructions/table.js";
import { Machine } from "../../emulator/machine.js";

/** The programs store only within these words, so nothing else need be saved. */
const LOW = 0o4000;
const HIGH = 0o4200;
/** In place of a processor, after an event. */
const NOBODY = -1;
const DATA_CYCLES = ["operand", "indirect", "tally"];

/**
 * The states of a bare program, made as they are asked for. `holds` is an invariant, given the
 * machine, and `section` the first and last address of an exclusive section.
 */
function statesOf({ software, machine: options }, { watched, holds, section }) {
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
    const words = Buffer.from(core.buffer).latin1Slice();
    const key = Buffer.from(values.buffer).latin1Slice() + words;
    if (!known.has(key)) known.set(key, { values, core, words, next: [], ...describe(faulted) });
    return known.get(key);
  }

  function describe(faulted) {
    const numbers = (test) => machine.processors.filter(test).map(({ number }) => number);
    const inside = numbers(({ ic }) => section && ic >= section[0] && ic <= section[1]);
    const broken = holds?.(machine) === false ? "invariant" : inside.length > 1 && "exclusion";
    const failure = broken || (faulted && "fault");
    const ready = failure ? [] : numbers((cpu) => !cpu.waiting);
    const pending = failure ? [] : machine.pendingEvents();
    const events = pending.filter(({ time }) => time <= Math.max(pending[0].time, machine.time));
    const uses = ready.map((cpu) => ({
      ...machine.request(cpu),
      isStac: DECODED[machine.processors[cpu].code >> 8].mnemonic === "stac",
    }));
    return {
      failure,
      ready,
      inside,
      events,
      due: events[0]?.time <= machine.time,
      isEnd: ready.length + events.length === 0,
      uses: uses.filter(({ kind }) => DATA_CYCLES.includes(kind)),
      outcome: watched.map((address) => machine.read(address)).join(),
    };
  }

  function load(state) {
    parts.reduce((at, part) => part.load(state.values, at), 0);
    machine.load(LOW, state.core);
  }

  function after(state, number) {
    if (state.next[number]) return state.next[number];
    load(state);
    const cpu = machine.processors[number];
    cpu.sampledAt = cpu.time;
    let stop;
    // An instruction may be in a section and yet make no memory cycle.
    do stop = machine.run({ only: number, moment: machine.moment + 1, stopAtEmptyVector: true });
    while (cpu.atBoundary && !section && stop.reason !== "fault");
    return (state.next[number] = capture(stop.reason === "fault"));
  }

  function afterEvents(state) {
    return (state.rung ??= state.events.map((event) => {
      load(state);
      machine.fire(event);
      return capture(false);
    }));
  }

  function spins(state, cpu) {
    const seen = new Set();
    for (let on = state; on.ready.includes(cpu) && !seen.has(on);) {
      seen.add(on);
      if ((on = after(on, cpu)) === state) return true;
    }
    return false;
  }

  const isStalled = (state) => state.due || state.ready.every((cpu) => spins(state, cpu));
  /** Every move that needs no early alarm. */
  const edges = (state) =>
    (state.edges ??= [
      ...state.ready.map((cpu) => ({ from: state, cpu, to: after(state, cpu) })),
      ...(state.events.length > 0 && isStalled(state) ? afterEvents(state) : []).map((to) => ({
        from: state,
        cpu: NOBODY,
        to,
      })),
    ]);
  return { first: capture(false), edges, spins, afterEvents };
}

/** The states that so many pre-emptions reach. If `early`, an event may come at the cost of one. */
function reach({ first, edges, spins, afterEvents }, bound, early) {
  const reached = new Map();
  const stack = [[first, NOBODY, bound]];
  while (stack.length > 0) {
    const [state, current, left] = stack.pop();
    if (!reached.has(state)) reached.set(state, []);
    if (left < 0 || reached.get(state)[current + 1] >= left) continue;
    reached.get(state)[current + 1] = left;
    const free = bound === Infinity || !state.ready.includes(current) || spins(state, current);
    for (const { cpu, to } of edges(state)) {
      const cost = free || cpu === current || cpu === NOBODY ? 0 : 1;
      if (cost <= left) stack.push([to, cpu, left - cost]);
    }
    if (early && left > 0) for (const to of afterEvents(state)) stack.push([to, NOBODY, left - 1]);
  }
  return [...reached.keys()];
}

/** The largest sets of states that all lead to each other, by Kosaraju's two searches. */
function components(roots, edges) {
  const [sources, finished] = [new Map(), []];
  for (const root of roots) {
    if (sources.has(root)) continue;
    sources.set(root, []);
    for (const stack = [[root, [...edges(root)]]]; stack.length > 0;) {
      const edge = stack.at(-1)[1].pop();
      if (!edge) finished.push(stack.pop()[0]);
      else if (sources.has(edge.to)) sources.get(edge.to).push(edge.from);
      else {
        sources.set(edge.to, [edge.from]);
        stack.push([edge.to, [...edges(edge.to)]]);
      }
    }
  }
  const placed = new Set();
  return finished.reverse().flatMap((state) => {
    if (placed.has(state)) return [];
    const members = new Set([state]);
    for (const member of members) {
      placed.add(member);
      for (const source of sources.get(member)) if (!placed.has(source)) members.add(source);
    }
    const all = [...members].flatMap(edges);
    const within = all.filter(({ to }) => members.has(to));
    return { states: [...members], within, isClosed: within.length === all.length };
  });
}

/** Whether any of these states can never end. An endless program must wait on words that never change. */
function loops(states, edges, endless) {
  const all = components(states, edges);
  if (endless) {
    const reached = new Set(states);
    return all.some(
      ({ states, isClosed }) =>
        isClosed &&
        states.some((state) => reached.has(state)) &&
        states.every(({ words }) => words === states[0].words) &&
        states.some(({ uses }) =>
          uses.some((use) => use.kind === "operand" && use.access !== "write"),
        ),
    );
  }
  const ending = new Set();
  for (const { states } of all.reverse()) {
    if (states.some((state) => state.isEnd || edges(state).some(({ to }) => ending.has(to)))) {
      for (const state of states) ending.add(state);
    }
  }
  return !states.every((state) => ending.has(state));
}

/** Weak fairness: whoever can move all the way round has a turn, and the clock is never owed one. */
function hasFairCycle(states, edges) {
  return components(states, edges).some(
    ({ states, within }) =>
      within.length > 0 &&
      states[0].events.length === 0 &&
      states[0].ready.every(
        (cpu) =>
          within.some((edge) => edge.cpu === cpu) ||
          states.some(({ ready }) => !ready.includes(cpu)),
      ),
  );
}

function starves(states, edges, endless) {
  if (!endless) return hasFairCycle(states, edges);
  return states[0].ready.some((cpu) => {
    const keepsOut = ({ from, to }) =>
      from.ready.includes(cpu) && (from.inside.includes(cpu) || !to.inside.includes(cpu));
    return hasFairCycle(states, (state) => edges(state).filter(keepsOut));
  });
}

/** The words that two are about to use at once, one of them to write, and that no `stac` uses. */
function races(states) {
  const wordsOf = ({ address, words }) => (words === 2 ? [address, address + 1] : [address]);
  const locks = new Set(
    states.flatMap(({ uses }) => uses.filter(({ isStac }) => isStac).flatMap(wordsOf)),
  );
  const raced = states.flatMap(({ uses }) =>
    uses.flatMap((writer) => {
      const others = uses.filter((other) => other !== writer).flatMap(wordsOf);
      return writer.access === "read" ? [] : wordsOf(writer).filter((at) => others.includes(at));
    }),
  );
  return { raced: [...new Set(raced)], locks: [...locks] };
}

/** Gives what a program can do within a bound: its outcomes, its kinds of failure and its races. */
export function bruteForce(setup, question) {
  const { endless, progress } = question;
  const graph = statesOf(setup, question);
  return (bound, early = false) => {
    const states = reach(graph, bound, early);
    const kinds = new Set(states.flatMap(({ failure }) => failure || []));
    if (loops(states, graph.edges, endless)) kinds.add("loop");
    if (progress && starves(reach(graph, Infinity), graph.edges, endless)) kinds.add("starvation");
    const halted = states.filter(({ isEnd, failure }) => isEnd && !failure);
    const outcomes = [...new Set(halted.map(({ outcome }) => outcome))].sort();
    return { outcomes, kinds: [...kinds].sort(), ...races(states) };
  };
}
