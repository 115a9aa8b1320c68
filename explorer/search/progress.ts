/**
 * Looks for a fair schedule that goes round for ever. A cycle of states is fair if everything that
 * can move in all of them has a turn in it. That is weak fairness: one that is blocked even now and
 * then may be passed over. A cycle has endless pre-emptions, so no bound applies.
 */

import { Moves, type Move } from "../replay/schedule.js";
import type { Claim } from "../replay/token.js";
import { isSame } from "../state/hash.js";
import { turnsTo, type State } from "../state/state.js";
import { CLOCK, components, Graph, membersOf, shortestPath, union } from "./graph.js";
import type { Edge, EdgesOf, Node } from "./graph.js";
import { Pass, type Work } from "./pass.js";

/** About what a node takes, with its edges. */
const NODE_BYTES = 600;

export class Progress extends Pass {
  /** The states of cycles that are fair to all but the clock. Time must pass there in the end. */
  private readonly overdue = new Set<number>();

  *run(): Work {
    for (let known = -1; this.overdue.size > known && !this.world.knowledge.hasLessons;) {
      known = this.overdue.size;
      const graph = yield* this.build();
      const found = findStarvation(this, graph, this.overdue);
      if (found) return this.fail(found.state, found.claim);
    }
  }

  private *build(): Work<Graph> {
    const { world, findings } = this;
    const graph = new Graph(world);
    const stack: { state: State; moves: Move[] }[] = [];
    const enter = (state: State): void => {
      const { key } = graph.node(state);
      findings.states = graph.nodes.size;
      this.otherBytes = NODE_BYTES * graph.nodes.size;
      if (state.ending || state.broken) return void findings.schedules++;
      if (this.isTooLong(state)) return this.cut(state, "length");
      const quanta = state.interruptions.filter((move) => move < Moves.wait);
      const spinning = quanta.length === 0 ? this.timeMoves(state) : [];
      const time = this.overdue.has(key) ? state.events : spinning;
      stack.push({ state, moves: [...time, ...quanta, ...state.movers] });
    };
    for (enter(world.begin()); stack.length > 0;) {
      const { state, moves } = stack[stack.length - 1];
      const [move, known] = [moves.pop(), graph.nodes.size];
      const next = move === undefined ? void stack.pop() : graph.follow(this, state, move);
      if (next && graph.nodes.size > known) enter(next);
      if (this.shouldPause) yield;
    }
    return graph;
  }
}

/** The way in and one lap of a fair cycle, run for real. Adds to `overdue` on the way. */
export function findStarvation(
  pass: Pass,
  graph: Graph,
  overdue?: Set<number>,
): { state: State; claim: Claim } | undefined {
  // After a lesson, two states with one hash may really differ.
  if (pass.world.knowledge.hasLessons) return undefined;
  const nodes = [...graph.nodes.values()];
  for (const { edgesOf, counts, text, starved } of questions(pass, graph, nodes)) {
    for (const component of components(nodes, edgesOf)) {
      const within: EdgesOf = (node) => edgesOf(node).filter(({ to }) => component.has(to));
      const served = union([...component].flatMap(within).map((edge) => edge.served));
      if (served === 0n || !counts(served)) continue;
      const unserved = [...component].reduce((set, { owed }) => set & owed, ~served);
      if (unserved === CLOCK) for (const { key } of component) overdue?.add(key);
      if (unserved !== 0n) continue;

      const isIn = ({ to }: Edge): boolean => component.has(to);
      const stem = component.has(nodes[0]) ? [] : shortestPath(nodes[0], (n) => n.edges, isIn);
      const lap = fairLap(stem.at(-1)?.to ?? nodes[0], within, served, component);
      const run = (from: State, edges: Edge[]): State =>
        edges.reduce((state, { move }) => pass.move(state, move), from);
      const start = run(pass.world.begin(), stem);
      const state = run(start, lap);
      if (!isSame(start, state)) continue;
      const moments = turnsTo(start).reduce((sum, turn) => sum + turn.moments, 0);
      return { state, claim: { finish: "starvation", text, details: [moments, ...starved] } };
    }
  }
  return undefined;
}

interface Question {
  edgesOf: EdgesOf;
  /** Whether a cycle in which these move is of interest. */
  counts: (served: bigint) => boolean;
  text?: string;
  starved: number[];
}

/** Any cycle at all is wrong, unless the program is endless. Then it is one that keeps somebody out. */
function* questions({ world }: Pass, graph: Graph, nodes: Node[]): Generator<Question> {
  if (!world.rules.endless) {
    yield { edgesOf: (n) => n.edges, counts: () => true, starved: [] };
    return;
  }
  for (const [section, text] of world.rules.exclusive.entries()) {
    const users = union(nodes.map(({ inside }) => inside[section]));
    for (const one of membersOf(union(nodes.map(({ alive }) => alive)))) {
      const enters = (from: Node, to: Node): boolean =>
        (to.inside[section] & ~from.inside[section] & one) !== 0n;
      yield {
        edgesOf: (node) =>
          node.alive & one ? node.edges.filter(({ to }) => !enters(node, to)) : [],
        // One that only waits for the others to end, and never enters, is not starved.
        counts: (served) => ((users | served) & one) !== 0n,
        text,
        starved: [graph.nameOf(one)],
      };
    }
  }
}

/** From a node back to it, by way of a turn for each that has one, and a state where each other is not owed. */
function fairLap(start: Node, within: EdgesOf, served: bigint, component: Set<Node>): Edge[] {
  const lap: Edge[] = [];
  const goTo = (isWanted: (edge: Edge) => boolean): void =>
    void lap.push(...shortestPath(lap.at(-1)?.to ?? start, within, isWanted));
  for (const one of membersOf(served | union([...component].map(({ owed }) => owed)))) {
    const isMet = (edge: Edge): boolean =>
      (served & one ? edge.served & one : ~edge.to.owed & one) !== 0n;
    if (!lap.some(isMet)) goTo(isMet);
  }
  if (lap.at(-1)?.to !== start) goTo(({ to }) => to === start);
  return lap;
}
