import { readCycles, type Chunk, type Cycle, type Timeline } from "./data.js";
import { firstWhere } from "./search.js";

const CHUNKS_KEPT = 32;

/** Inflates chunks of cycles on demand. A chunk is left out until it is done; then `ready` is called. */
export class CycleStore {
  private readonly opened = new Map<Chunk, Cycle[]>();

  constructor(
    private readonly timeline: Timeline,
    private readonly ready: () => void,
  ) {}

  /** A processor's cycles between two positions, with their port waits, and one more each side. */
  between(cpu: number, from: number, to: number): Cycle[] {
    const chunks = this.timeline.processors[cpu].cycles;
    const first = firstWhere(chunks, ({ end }) => end > from);
    const last = firstWhere(chunks, ({ start }) => start > to);
    return chunks.slice(Math.max(0, first - 1), last + 1).flatMap((chunk) => {
      const cycles = this.cyclesOf(chunk);
      const start = firstWhere(cycles, ({ end }) => end > from);
      return cycles.slice(Math.max(0, start - 1), firstWhere(cycles, (one) => one.start > to) + 1);
    });
  }

  private cyclesOf(chunk: Chunk): Cycle[] {
    const { opened } = this;
    const cycles = opened.get(chunk);
    // A map keeps its order, so the one that has gone longest unused is its first.
    opened.delete(chunk);
    opened.set(chunk, cycles ?? []);
    if (!cycles) void this.open(chunk);
    if (opened.size > CHUNKS_KEPT) opened.delete(opened.keys().next().value!);
    return cycles ?? [];
  }

  private async open(chunk: Chunk): Promise<void> {
    const bytes = Uint8Array.from(atob(chunk.data), (character) => character.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate-raw"));
    const fields = new Int32Array(await new Response(stream).arrayBuffer());
    if (this.opened.has(chunk)) this.opened.set(chunk, readCycles(chunk, fields));
    this.ready();
  }
}
