import { setTimeout as delay } from "node:timers/promises";
import { isatty } from "node:tty";
import { InputError } from "../text/diagnostic.js";
import { leaving } from "./leaving.js";
import { pipedLines } from "./piped-lines.js";
import { Terminal } from "./terminal.js";

/** The console's input, a line at a time, from a terminal or a pipe. It opens on first use. */
export class Keyboard {
  readonly isTerminal = isatty(0);
  private lines: string[] = [];
  private terminal?: Terminal;
  private pipe?: AsyncGenerator<string[]>;
  private isReadingPipe = false;
  private refusal?: InputError;
  private ended = false;
  private prompting = false;
  private notify = (): void => {};

  constructor(private readonly onInterrupt: () => void) {}

  /** The next line; null at the end of input, and undefined if none has come yet. */
  take(): string | null | undefined {
    if (this.lines.length > 0) return this.lines.shift();
    if (this.refusal) throw this.refusal;
    if (this.ended) return null;
    if (this.isTerminal) this.terminal ??= this.openTerminal();
    else if (!this.isReadingPipe) void this.readPipe();
    return undefined;
  }

  /** Resolves when a line or Ctrl-C comes, or the time is up. */
  async wait(milliseconds: number): Promise<void> {
    if (leaving.aborted) return;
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
    if (!this.terminal?.isEditing || this.prompting) return;
    this.prompting = true;
    this.terminal.prompt(text);
  }

  /** Clears a half-typed line out of the way of output. Returns whether there was a prompt. */
  withdrawPrompt(): boolean {
    this.prompting = false;
    return this.terminal?.withdrawPrompt() ?? false;
  }

  close(): void {
    this.terminal?.editor.close();
    if (this.pipe) process.stdin.destroy();
  }

  private openTerminal(): Terminal {
    const terminal = new Terminal(process.stdout);
    terminal.editor.on("SIGINT", this.onInterrupt);
    terminal.editor.on("line", (line) => {
      this.prompting = false;
      this.lines.push(line);
      this.notify();
    });
    terminal.editor.on("close", () => {
      this.ended = true;
      this.notify();
    });
    return terminal;
  }

  private async readPipe(): Promise<void> {
    this.pipe ??= pipedLines(process.stdin);
    this.isReadingPipe = true;
    try {
      while (this.lines.length === 0 && !this.ended) {
        const next = await this.pipe.next();
        if (next.done) this.ended = true;
        else this.lines = next.value;
      }
    } catch (error) {
      if (error instanceof InputError) this.refusal = error;
      this.ended = true;
    }
    this.isReadingPipe = false;
    this.notify();
  }
}
