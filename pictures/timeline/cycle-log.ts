import { deflateSync } from "fflate";
import type { MemoryCycle } from "../../emulator/observer.js";
import { lower, upper } from "../../emulator/word.js";
import { decompress, fromBase64, toBase64 } from "../../host/bytes.js";
import { ACCESSES, Field, KINDS, readCycles, STEP, type Chunk, type Cycle } from "../page/data.js";

const CHUNK_CYCLES = 16_384;
/** The room for each field. A power of two would make them compete for a few lines of the host's cache. */
const COLUMN = CHUNK_CYCLES + 48;
const LONGEST_GAP = 2 ** 31 - 1;

/**
 * Gives a chunk its `data`: the bytes, in raw deflate and base 64. A face that has a quicker way hands
 * it in, and may finish on another thread if it waits for that before using the timeline.
 */
export type Pack = (chunk: Chunk, bytes: Uint8Array) => void;

/** On these columns, a small hash table is much quicker and compresses nearly as well. */
const portablePack: Pack = (chunk, bytes) => {
  chunk.data = toBase64(deflateSync(bytes, { level: 2, mem: 4 }));
};

/** One processor's memory cycles, compressed as they come. */
export class CycleLog {
  private readonly chunks: Chunk[] = [];
  private readonly fields = new Int32Array(COLUMN * Field.Count);
  private used = 0;
  private first = 0;
  private latest = -Infinity;
  private end = 0;

  constructor(private readonly pack = portablePack) {}

  /** The last two are indexes into the timeline's `addresses`. */
  add(cycle: MemoryCycle, start: number, length: number, instruction: number, word: number): void {
    if (this.used === CHUNK_CYCLES || start - this.latest > LONGEST_GAP) {
      this.seal();
      this.first = this.latest = start;
    }
    const { fields, used } = this;
    const { kind, access, controller, after } = cycle;
    const hasData = kind !== "fetch" && after.length > 0;
    fields[Field.Gap * COLUMN + used] = start - cycle.wait - this.latest;
    fields[Field.Wait * COLUMN + used] = cycle.wait;
    fields[Field.Sort * COLUMN + used] =
      KINDS.indexOf(kind) |
      (ACCESSES.indexOf(access) << 8) |
      ((controller + 1) << 16) |
      ((length / STEP) << 24);
    fields[Field.Instruction * COLUMN + used] = instruction;
    fields[Field.Operand * COLUMN + used] = word;
    fields[Field.Address * COLUMN + used] = cycle.address;
    fields[Field.Upper * COLUMN + used] = hasData ? upper(after[0]) : -1;
    fields[Field.Lower * COLUMN + used] = hasData ? lower(after[0]) : 0;
    this.used++;
    this.latest = start;
    this.end = start + length;
  }

  finish(): Chunk[] {
    this.seal();
    return this.chunks;
  }

  private seal(): void {
    const { fields, used } = this;
    if (used === 0) return;
    const columns = new Int32Array(Field.Count * used);
    for (let field = 0; field < Number(Field.Count); field++) {
      columns.set(fields.subarray(field * COLUMN, field * COLUMN + used), field * used);
    }
    const chunk = { start: this.first, end: this.end, data: "" };
    this.chunks.push(chunk);
    this.pack(chunk, new Uint8Array(columns.buffer));
    this.used = 0;
  }
}

export function openChunk(chunk: Chunk): Cycle[] {
  const bytes = decompress(fromBase64(chunk.data), "deflate");
  return readCycles(chunk, new Int32Array(bytes.buffer));
}
