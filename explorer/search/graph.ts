/** States and moves kept whole, with what fairness needs to know of each. */

import { isEvent, Moves, type Move } from "../replay/schedule.js";
import { numberOf } from "../state/hash.js";
import type { State } from "../state/state.js";
import { moverAfter, NOBODY, type World } from "../state/world.js";
import type { Pass } from "./pass.js";

/** Sets of those who can move are bits: a port's number, this for the clock, and then the processes. */
export const CLOCK = 1n << 8n;
const FIRST_PROCESS = 9;

export interface Node {
  readonly key: number;
  readonly edges: Edge[];
  /** Who can move here, and so is owed a turn. */
  readonly owed: bigint;
  /** The processes, or bare processors, that have not ended; and those in each section. */
  readonly alive: bigint;
  readonly inside: readonly bigint[];
}

export interface Edge {
  readonly to: Node;
  readonly move: Move;
  /** Who has had a turn by it. */
  readonly served: bigint;
}

export class Graph {
  /** The first is where every schedule starts. */
  readonly nodes = new Map<number, Node>();

  constructor(private readonly world: World) {}

  /** The id of the process, or the number of the bare processor, that a set's highest bit stands for. */
  nameOf(set: bigint): number {
    return set.toString(2).length - 1 - (this.world.map ? FIRST_PROCESS : 0);
  }

  /** The state must be the present one. */
  node(state: State): Node {
    const key = numberOf(state.key);
    const known = this.nodes.get(key);
    if (known) return known;
    const { world } = this;
    const { map, watcher, rules } = world;
    const setOf = (names: number[]): bigint => union(names.map((name) => this.bitOf(name)));
    const processes = map?.processes() ?? [];
    const ids = (entries: number[]): number[] => entries.map((entry) => map!.idOf(entry));
    const ready = setOf(ids(processes.filter((entry) => map!.isReady(entry))));
    const clock = state.events.length > 0 && world.timeCanHelp ? CLOCK : 0n;
    const node = {
      key,
      edges: [],
      owed: union(state.movers.map((mover) => this.onPort(mover))) | ready | clock,
      alive: setOf(map ? ids(processes) : [...state.movers]),
      inside: rules.exclusive.map((_, section) => setOf(watcher.inside(section))),
    };
    this.nodes.set(key, node);
    return node;
  }

  /** Makes a move, and keeps it. */
  follow(pass: Pass, state: State, move: Move): State {
    const { world } = this;
    world.rewind(state);
    const { edges } = this.node(state);
    const mover = moverAfter(move);
    const served = isEvent(move) && mover === NOBODY ? CLOCK : this.onPort(mover);
    const next = pass.move(state, move);
    const to = this.node(next);
    if (!edges.some((edge) => edge.move === move)) edges.push({ to, move, served });
    return next;
  }

  private bitOf(name: number): bigint {
    return 1n << BigInt(name + (this.world.map ? FIRST_PROCESS : 0));
  }

  private onPort(port: Move): bigint {
    const { map } = this.world;
    const entry = port === Moves.gioc ? 0 : map?.entryOn(port);
    return entry ? this.bitOf(map!.idOf(entry)) : 1n << BigInt(port);
  }
}

export function union(sets: readonly bigint[]): bigint {
  return sets.reduce((all, set) => all | set, 0n);
}

export function* membersOf(set: bigint): Generator<bigint> {
  for (let bit = 1n; bit <= set; bit <<= 1n) if (set & bit) yield bit;
}

/** Which edges count, in a search for cycles. */
export type EdgesOf = (node: Node) => readonly Edge[];

/** The strongly connected components, by Tarjan's algorithm with a stack of its own. */
export function* components(nodes: Iterable<Node>, edgesOf: EdgesOf): Generator<Set<Node>> {
  /** Where each node is on `open`, or Infinity once its component has been given. */
  const places = new Map<Node, number>();
  const open: Node[] = [];
  const visit = (node: Node): { place: number; low: number; edges: Edge[] } => {
    const place = open.push(node) - 1;
    places.set(node, place);
    return { place, low: place, edges: [...edgesOf(node)] };
  };
  for (const root of nodes) {
    for (const stack = places.has(root) ? [] : [visit(root)]; stack.length > 0;) {
      const top = stack[stack.length - 1];
      const to = top.edges.pop()?.to;
      if (to) {
        if (places.has(to)) top.low = Math.min(top.low, places.get(to)!);
        else stack.push(visit(to));
        continue;
      }
      stack.pop();
      if (top.low < top.place) {
        stack[stack.length - 1].low = Math.min(stack[stack.length - 1].low, top.low);
        continue;
      }
      const component = new Set(open.splice(top.place));
      for (const node of component) places.set(node, Infinity);
      yield component;
    }
  }
}

/** The fewest edges from a node that end with one that is wanted. */
export function shortestPath(
  from: Node,
  edgesOf: EdgesOf,
  isWanted: (edge: Edge) => boolean,
): Edge[] {
  const cameBy = new Map<Node, [Node, Edge] | undefined>([[from, undefined]]);
  for (const node of cameBy.keys()) {
    for (const edge of edgesOf(node)) {
      if (isWanted(edge)) {
        const path = [edge];
        for (let by = cameBy.get(node); by; by = cameBy.get(by[0])) path.push(by[1]);
        return path.reverse();
      }
      if (!cameBy.has(edge.to)) cameBy.set(edge.to, [node, edge]);
    }
  }
  return [];
}
