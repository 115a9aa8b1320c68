/** The monitor's prompt. */

import type { Completer, Key } from "node:readline";
import { printable } from "../text/printable.js";
import { Terminal } from "./terminal.js";

export interface PromptOptions {
  output: NodeJS.WriteStream;
  prompt: () => string;
  completer: Completer;
  /** Ctrl-C or Ctrl-E, while a command runs. */
  interrupt: () => void;
}

/** Lines typed at a prompt, with editing, history and completion where the terminal is able. */
export class Prompt {
  private readonly terminal: Terminal;
  private isBusy = false;

  constructor(private readonly options: PromptOptions) {
    this.terminal = new Terminal(options.output, options.completer);
    this.terminal.editor.on("SIGINT", () => this.interrupt());
    this.terminal.keys.on("keypress", (_: unknown, key?: Key) => {
      if (this.isBusy && key?.ctrl && key.name === "e") options.interrupt();
    });
  }

  async *lines(): AsyncGenerator<string> {
    const { output, prompt } = this.options;
    const { editor } = this.terminal;
    /** Lines that have been entered and not yet obeyed. */
    let entered = 0;
    editor.on("line", () => entered++);
    try {
      this.show();
      for await (const line of editor) {
        // A line that was pasted or typed ahead is shown again, next to what it does.
        if (this.isBusy) output.write(`${prompt()}${printable(line)}\n`);
        this.isBusy = true;
        yield line;
        if (--entered === 0) this.show();
      }
      output.write("\n");
    } finally {
      this.close();
    }
  }

  /** Ctrl-C stops the command that is running, or else drops the line that is being typed. */
  interrupt(): void {
    if (this.isBusy) return this.options.interrupt();
    const { editor, isEditing } = this.terminal;
    if (!editor.line) this.options.output.write("\nType quit, or Ctrl-D, to leave.\n");
    if (!isEditing) return this.show();
    editor.write(null, { ctrl: true, name: "e" });
    editor.write(null, { ctrl: true, name: "u" });
  }

  close(): void {
    this.terminal.editor.close();
  }

  private show(): void {
    this.isBusy = false;
    this.terminal.prompt(this.options.prompt());
  }
}
