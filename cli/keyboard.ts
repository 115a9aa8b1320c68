import { createInterface, type Interface } from "node:readline";
import { setTimeout as delay } from "node:timers/promises";

/** Standard input, a line at a time, with line editing on a terminal. It opens on first use. */
export class Keyboard {
  readonly isTerminal = process.stdin.isTTY === true;
  private readonly editing = this.isTerminal && process.stdout.isTTY;
  private readonly lines: string[] = [];
  private reader?: Interface;
  private closed = false;
  private prompting = false;
  private notify = (): void => {};

  constructor(private readonly onInterrupt: () => void) {}

  /** The next line; null at the end of input, and undefined if none has come yet. */
  take(): string | null | undefined {
    this.reader ??= this.open();
    const line = this.lines.shift();
    if (this.lines.length === 0 && !this.closed) this.reader.resume();
    return line ?? (this.closed ? null : undefined);
  }

  /** Resolves when a line or Ctrl-C comes, or the time is up. */
  async wait(milliseconds: number): Promise<void> {
    const cancel = new AbortController();
    this.notify = () => cancel.abort();
    await delay(Math.min(milliseconds, 2 ** 31 - 1), null, cancel).catch(() => null);
  }

  /** Ends a `wait` early. */
  wake(): void {
    this.notify();
  }

  /** Lets the line editor take over the prompt that the guest has typed. */
  prompt(text: string): void {
    if (!this.editing || this.prompting || this.closed) return;
    this.reader ??= this.open();
    this.prompting = true;
    this.reader.setPrompt(text);
    this.reader.prompt(true);
  }

  /** Clears a half-typed line out of the way of output. Returns whether there was a prompt. */
  withdrawPrompt(): boolean {
    if (!this.prompting) return false;
    this.prompting = false;
    this.reader?.setPrompt("");
    process.stdout.cursorTo(0);
    process.stdout.clearScreenDown();
    return true;
  }

  close(): void {
    this.reader?.close();
    if (this.reader) process.stdin.destroy();
  }

  private open(): Interface {
    const output = this.editing ? process.stdout : undefined;
    const reader = createInterface({
      input: process.stdin,
      output,
      prompt: "",
      crlfDelay: Infinity,
    });
    const end = (): void => {
      this.closed = true;
      this.notify();
    };
    reader.on("line", (line) => {
      this.prompting = false;
      this.lines.push(line.replace(/^\uFEFF/, ""));
      if (!this.isTerminal) reader.pause();
      this.notify();
    });
    return reader.on("SIGINT", this.onInterrupt).on("close", end).on("error", end);
  }
}
