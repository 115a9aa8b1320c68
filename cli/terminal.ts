/** Lines from the terminal, which the program shares with a shell that has job control. */

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createInterface, type Completer, type Interface } from "node:readline";
import { PassThrough } from "node:stream";
import { isatty } from "node:tty";
import { Exit } from "./exit.js";
import { leave } from "./leaving.js";
import { isScreen } from "./messages.js";

/** Milliseconds between looks from the background: `fg` sends no signal to a job that is running. */
const LOOK_AGAIN = 200;
const HAS_JOBS = process.platform !== "win32";

/**
 * Holds standard input while the job is in the foreground, and gives it back, with its modes as they
 * were, for Ctrl-Z and at the end. The line editor sees only a copy of the keys, since Node's own
 * handling of Ctrl-Z stops reading for good and cannot run in the background.
 */
export class Terminal {
  readonly editor: Interface;
  /** It has the editor's "keypress" events. */
  readonly keys = new PassThrough();
  /** If not, the terminal does its own echoing and erasing, and sends Ctrl-C as a signal. */
  readonly isEditing: boolean;
  private isHeld = false;
  private isClosed = false;
  private isPrompting = false;
  private nextLook?: NodeJS.Timeout;

  constructor(
    private readonly output: NodeJS.WriteStream,
    completer?: Completer,
  ) {
    this.isEditing = isScreen(output);
    this.editor = createInterface({
      input: this.keys,
      output,
      terminal: this.isEditing,
      prompt: "",
      completer,
      historySize: 1000,
      removeHistoryDuplicates: true,
    });
    this.editor.on("line", () => this.forgetPrompt());
    // The key stops the whole job, as it would in the terminal's own mode: `npx` and pipes too.
    this.editor.on("SIGTSTP", () => this.suspend(0));
    this.editor.on("close", () => this.release());
    process.stdin.on("end", this.onEnd).on("error", this.onEnd).pause().on("data", this.onData);
    if (HAS_JOBS) process.on("SIGTSTP", this.onStop).on("SIGCONT", this.onContinue);
    this.take();
  }

  /** Shows a prompt and what has been typed after it, now or on return to the foreground. */
  prompt(text: string): void {
    if (this.isClosed) return;
    this.isPrompting = true;
    this.editor.setPrompt(text);
    if (this.isHeld) this.editor.prompt(true);
  }

  /** Clears a half-typed line out of the way of output. Returns whether there was a prompt. */
  withdrawPrompt(): boolean {
    const isShown = this.isPrompting && this.isHeld && this.isEditing;
    this.forgetPrompt();
    if (isShown) {
      this.output.cursorTo(0);
      this.output.clearScreenDown();
    }
    return isShown;
  }

  private forgetPrompt(): void {
    this.isPrompting = false;
    this.editor.setPrompt("");
  }

  private readonly onData = (bytes: Buffer): void => void this.keys.write(bytes);
  private readonly onStop = (): void => this.suspend(process.pid);

  private readonly onEnd = (): void => {
    if (!isatty(0)) leave(Exit.HungUp);
    this.keys.end();
  };

  /** SIGSTOP gives no warning, and meanwhile the shell will have set its own modes. */
  private readonly onContinue = (): void => {
    this.giveBack();
    this.take();
  };

  private suspend(pid: number): void {
    this.giveBack();
    process.off("SIGTSTP", this.onStop).off("SIGCONT", this.onContinue);
    // This returns after `fg` or `bg`, or at once if there is no shell to give either.
    process.kill(pid, "SIGTSTP");
    process.on("SIGTSTP", this.onStop).on("SIGCONT", this.onContinue);
    this.take();
  }

  /** To read or to set modes from the background would stop the job, so there it waits. */
  private take(): void {
    if (!isInForeground()) {
      this.nextLook = setTimeout(() => this.take(), LOOK_AGAIN);
      return;
    }
    this.isHeld = true;
    if (this.isEditing) process.stdin.setRawMode(true);
    process.stdin.resume();
    if (this.isPrompting) this.editor.prompt(true);
  }

  private giveBack(): void {
    clearTimeout(this.nextLook);
    this.isHeld = false;
    if (process.stdin.isRaw) process.stdin.setRawMode(false);
    process.stdin.pause();
  }

  private release(): void {
    this.isClosed = true;
    this.giveBack();
    process.stdin.off("data", this.onData);
    process.off("SIGTSTP", this.onStop).off("SIGCONT", this.onContinue);
  }
}

/** Node cannot ask which process group has the terminal, but Linux's /proc and `ps` both tell. */
function isInForeground(): boolean {
  if (!HAS_JOBS) return true;
  let own: string, foreground: string;
  try {
    const stat = readFileSync("/proc/self/stat", "latin1");
    [, , own, , , foreground] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  } catch {
    const ps = spawnSync("ps", ["-o", "pgid=", "-o", "tpgid=", "-p", String(process.pid)]);
    [own, foreground] = String(ps.stdout).trim().split(/\s+/);
  }
  return !(Number(foreground) > 0) || own === foreground;
}
