import { deflateSync } from "fflate";
import type { MemoryCycle } from "../../emulator/observer.js";
import { lower, upper } from "../../emulator/word.js";
import { decompress, fromBase64, toBase64 } from "../../host/bytes.js";
import { ACCESSES, Field, KINDS, readCycles, STEP, type Chunk, type Cycle } from "../page/data.js";

const CHUNK_CYCLES = 16_384;
const LONGEST_GAP = 2 ** 31 - 1;

/** Raw deflate. A face that has a native one hands it in. */
export type Deflate = (bytes: Uint8Array) => Uint8Array;

/** On these columns, a small hash table is much quicker and compresses nearly as well. */
const portableDeflate: Deflate = (bytes) => deflateSync(bytes, { level: 2, mem: 4 });

/** One processor's memory cycles, compressed as they come. */
export class CycleLog {
  private readonly chunks: Chunk[] = [];
  private readonly fields = new Int32Array(CHUNK_CYCLES * Field.Count);
  private used = 0;
  private first = 0;
  private latest = 0;
  private end = 0;

  constructor(private readonly deflate = portableDeflate) {}

  /** The length is in `STEP`s, and the last two are indexes into the timeline's `addresses`. */
  add(cycle: MemoryCycle, start: number, length: number, instruction: number, word: number): void {
    if (this.used === CHUNK_CYCLES || start - this.latest > LONGEST_GAP) this.seal();
    if (this.used === 0) this.first = this.latest = start;
    const { fields, used } = this;
    const { kind, access, controller, after } = cycle;
    const hasData = kind !== "fetch" && after.length > 0;
    fields[Field.Gap * CHUNK_CYCLES + used] = start - cycle.wait - this.latest;
    fields[Field.Wait * CHUNK_CYCLES + used] = cycle.wait;
    fields[Field.Sort * CHUNK_CYCLES + used] =
      KINDS.indexOf(kind) |
      (ACCESSES.indexOf(access) << 8) |
      ((controller + 1) << 16) |
      (length << 24);
    fields[Field.Instruction * CHUNK_CYCLES + used] = instruction;
    fields[Field.Operand * CHUNK_CYCLES + used] = word;
    fields[Field.Address * CHUNK_CYCLES + used] = cycle.address;
    fields[Field.Upper * CHUNK_CYCLES + used] = hasData ? upper(after[0]) : -1;
    fields[Field.Lower * CHUNK_CYCLES + used] = hasData ? lower(after[0]) : 0;
    this.used++;
    this.latest = start;
    this.end = start + length * STEP;
  }

  finish(): Chunk[] {
    this.seal();
    return this.chunks;
  }

  private seal(): void {
    const { fields, used } = this;
    if (used === 0) return;
    for (let field = 1; field < Number(Field.Count); field++) {
      fields.copyWithin(field * used, field * CHUNK_CYCLES, field * CHUNK_CYCLES + used);
    }
    const bytes = new Uint8Array(fields.buffer, 0, Field.Count * used * fields.BYTES_PER_ELEMENT);
    this.chunks.push({ start: this.first, end: this.end, data: toBase64(this.deflate(bytes)) });
    this.used = 0;
  }
}

export function openChunk(chunk: Chunk): Cycle[] {
  const bytes = decompress(fromBase64(chunk.data), "deflate");
  return readCycles(chunk, new Int32Array(bytes.buffer));
}
