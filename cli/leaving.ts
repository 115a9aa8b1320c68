/**
 * The ways out that a command does not choose: a signal, a closed pipe, a closed terminal.
 * None of them ends the process. Each asks the command to stop, so that it leaves by its usual
 * way, which writes its outputs and restores the terminal.
 */

import { closeSync } from "node:fs";
import type { Writable } from "node:stream";
import { isatty } from "node:tty";
import { InputError } from "../text/diagnostic.js";
import { Exit } from "./exit.js";
import { complain } from "./messages.js";

/** How long a reader that has stalled may hold up the exit, in milliseconds. */
const LAST_CALL = 2000;

const departure = new AbortController();
/** Aborted when the command must stop. Its reason is the exit status. */
export const leaving: AbortSignal = departure.signal;

export function leave(status: Exit): void {
  departure.abort(status);
}

/** A reader that has seen enough, such as `head`, wants no last words. */
export function hasLostReader(): boolean {
  return leaving.reason === Exit.BrokenPipe;
}

/** Calls back when the command must stop, at once if it must already. Returns the way to cancel. */
export function onLeaving(listener: () => void): () => void {
  if (leaving.aborted) listener();
  leaving.addEventListener("abort", listener);
  return () => leaving.removeEventListener("abort", listener);
}

let isCatching = false;
let onInterrupt: (() => void) | undefined;

/**
 * Does work that heeds `leaving`. Ctrl-C leaves too, unless the work has its own use for it.
 * Before the first such work there is nothing to lose, so a signal kills as usual. Afterwards
 * signals stay caught: they often come in pairs, and the second must not cut a report short.
 */
export async function catchingSignals<T>(
  work: () => Promise<T>,
  interrupt?: () => void,
): Promise<T> {
  if (!isCatching) {
    isCatching = true;
    process.on("SIGHUP", () => leave(Exit.HungUp));
    process.on("SIGQUIT", () => leave(Exit.Quit));
    process.on("SIGTERM", () => leave(Exit.Terminated));
    process.on("SIGINT", () => (onInterrupt ? onInterrupt() : leave(Exit.Interrupted)));
  }
  onInterrupt = interrupt;
  try {
    return await work();
  } finally {
    onInterrupt = undefined;
  }
}

/** Resolves when the stream's reader has taken all that was written, or the command must stop. */
export async function drained(stream: Writable): Promise<void> {
  if (stream.writableLength === 0) return;
  let cancel: (() => void) | undefined;
  await new Promise<void>((resolve) => {
    cancel = onLeaving(resolve);
    stream.write("", () => resolve());
  });
  cancel?.();
}

/** Runs the whole command, and sees that one which was cut short never reports success. */
export async function withWaysOut(command: () => Promise<void>): Promise<void> {
  for (const stream of [process.stdout, process.stderr]) {
    stream.on("error", ({ code, message }: NodeJS.ErrnoException) => {
      if (leaving.aborted) return;
      if (code === "EPIPE" || code === "ECONNRESET") return leave(Exit.BrokenPipe);
      if (stream.isTTY) return leave(Exit.HungUp);
      leave(Exit.BadInput);
      if (stream === process.stdout) complain(new InputError(`cannot write: ${message}`));
    });
  }
  const terminals = [0, 1, 2].filter((fd) => isatty(fd));
  process.on("exit", () => {
    if (leaving.aborted && process.exitCode !== Exit.BadInput) {
      process.exitCode = leaving.reason as Exit;
    }
    // Node resets its terminals as it ends, and aborts if one of them has hung up.
    for (const fd of terminals) if (!isatty(fd)) closeSync(fd);
  });
  await command();
  onLeaving(() => setTimeout(() => process.exit(), LAST_CALL).unref());
}
