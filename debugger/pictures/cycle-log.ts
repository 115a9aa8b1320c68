import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { MemoryCycle } from "../../emulator/observer.js";
import { lower, upper } from "../../emulator/word.js";
import { ACCESSES, Field, KINDS, readCycles, STEP, type Chunk, type Cycle } from "./page/data.js";

const CHUNK_CYCLES = 4096;
const LONGEST_GAP = 2 ** 31 - 1;

/** One processor's memory cycles, compressed as they come. */
export class CycleLog {
  private readonly chunks: Chunk[] = [];
  private readonly fields = new Int32Array(CHUNK_CYCLES * Field.Count);
  private used = 0;
  private first = 0;
  private latest = 0;
  private end = 0;

  /** The length is in `STEP`s, and the last two are indexes of places. */
  add(cycle: MemoryCycle, start: number, length: number, instruction: number, word: number): void {
    if (this.used === this.fields.length || start - this.latest > LONGEST_GAP) this.seal();
    if (this.used === 0) this.first = this.latest = start;
    const { fields, used } = this;
    const { kind, access, controller, after } = cycle;
    const hasData = kind !== "fetch" && after.length > 0;
    fields[used + Field.Gap] = start - this.latest;
    fields[used + Field.Wait] = cycle.wait;
    fields[used + Field.Sort] =
      KINDS.indexOf(kind) |
      (ACCESSES.indexOf(access) << 8) |
      ((controller + 1) << 16) |
      (length << 24);
    fields[used + Field.Instruction] = instruction;
    fields[used + Field.Operand] = word;
    fields[used + Field.Address] = cycle.address;
    fields[used + Field.Upper] = hasData ? upper(after[0]) : -1;
    fields[used + Field.Lower] = hasData ? lower(after[0]) : 0;
    this.used += Field.Count;
    this.latest = start;
    this.end = start + length * STEP;
  }

  finish(): Chunk[] {
    this.seal();
    return this.chunks;
  }

  private seal(): void {
    if (this.used === 0) return;
    const data = deflateRawSync(this.fields.subarray(0, this.used), { level: 3 });
    this.chunks.push({ start: this.first, end: this.end, data: data.toString("base64") });
    this.used = 0;
  }
}

export function openChunk(chunk: Chunk): Cycle[] {
  const bytes = Uint8Array.from(inflateRawSync(Buffer.from(chunk.data, "base64")));
  return readCycles(chunk, new Int32Array(bytes.buffer));
}
