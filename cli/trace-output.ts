import { writeSync } from "node:fs";
import type { Writable } from "node:stream";
import { drained } from "./leaving.js";

const BATCH = 1 << 15;
/** Milliseconds to wait for a reader. No signal is heard meanwhile, so after that the slice is queued. */
const PATIENCE = 1000;

/**
 * Carries a trace to standard output or standard error. A run cannot yield in the middle of a slice,
 * and a stream would queue the whole of it for a slow reader, so this waits for the reader instead.
 */
export class TraceOutput {
  private batch = "";

  constructor(private readonly stream: Writable & { fd: number; isTTY?: boolean }) {}

  write(text: string): void {
    this.batch += text;
    if (this.batch.length >= BATCH) this.flush();
  }

  flush(): void {
    const { batch, stream } = this;
    this.batch = "";
    if (batch === "") return;
    // What others have queued must go first.
    if (stream.isTTY || stream.writableLength > 0) return void stream.write(batch);
    const bytes = Buffer.from(batch);
    const deadline = performance.now() + PATIENCE;
    for (let written = 0; written < bytes.length;) {
      try {
        written += writeSync(stream.fd, bytes, written);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "EAGAIN")
          return void stream.emit("error", error);
        if (performance.now() > deadline) return void stream.write(bytes.subarray(written));
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      }
    }
  }

  /** Resolves when all that was written, by anybody, has gone. */
  async drain(): Promise<void> {
    this.flush();
    await drained(this.stream);
  }
}
