/** `ge645 debug`: feeds the monitor from scripts, a pipe or the terminal. */

import { InputError, isBadInput } from "../text/diagnostic.js";
import { AssertionFailure } from "../debugger/commands/command.js";
import { Monitor, type StartOptions } from "../debugger/monitor.js";
import { isSavedMachine, restoreMachine } from "../host/saved-machine.js";
import { Interrupted } from "../debugger/session.js";
import { Installation } from "../host/installation.js";
import { ProcessIo } from "./debug-io.js";
import { Prompt } from "./debug-input.js";
import { Exit } from "./exit.js";
import { expandHome, isFile, readBytes, readText, STANDARD } from "./files.js";
import { readProgramText, readSetup } from "./inputs.js";
import { catchingSignals, leave, leaving, onLeaving } from "./leaving.js";
import { complain, tell } from "./messages.js";
import type { MachineFlags } from "./options.js";
import { openPictures, splitFlags, type PictureFlags, type Pictures } from "./pictures.js";
import { pipedLines, STANDARD_INPUT } from "./piped-lines.js";
import { readReplay, type ReplayFlags } from "./replay.js";
import { exitStatus, printReport, withWarnings } from "./report.js";

/** How long a timeline may hold up a session that has been told to end, in milliseconds. */
const TIME_TO_DRAW = 3000;

/** One `-x` or `-e`. */
export type Order = { path: string } | { line: string };

export interface DebugFlags extends MachineFlags, PictureFlags, ReplayFlags {
  interactive?: boolean;
  echo?: boolean;
  console?: boolean;
  powerOn?: boolean;
  maxInstructions?: number;
  dump?: string[];
}

/** Runs the monitor until its input ends, then reports on the machine as it stands. */
export async function debugSession(
  files: string[],
  orders: readonly Order[],
  flags: DebugFlags,
): Promise<Exit> {
  const [installation, options] = await openMachine(files, flags);
  const scripts = readScripts(orders);
  const dumpIn = (current: Installation): number[] =>
    (flags.dump ?? []).flatMap((text) => current.range(text));
  const pictureFlags = splitFlags(flags);
  // Bad flags are refused now, and not when the user's work is done.
  dumpIn(installation);
  await openPictures(installation, pictureFlags.timeline);

  const io = new ProcessIo(flags.json === true, pictureFlags.trace);
  const monitor = new Monitor(io, { maxInstructions: flags.maxInstructions, echo: flags.echo });
  const reader = new CommandReader(monitor, io);
  const cutShort = await reader.attend(async () => {
    await monitor.start(installation, options);
    for (const { name, lines } of scripts) {
      stopIfLeaving();
      await monitor.executeAll(name, lines);
    }
    if (scripts.length === 0 || flags.interactive) await reader.obeyStandardInput();
  });
  await io.finish();

  const { status } = monitor;
  const outcome =
    cutShort === Exit.Interrupted ? { ...status, stop: "interrupted" as const } : status;
  // An output that cannot be written must not take the others with it.
  try {
    const timeline = await openPictures(monitor.installation, pictureFlags.timeline);
    if (timeline) await replayFor(timeline, monitor);
    await timeline?.finish(outcome.failures);
  } finally {
    const report = {
      json: flags.json,
      console: monitor.printed,
      dump: dumpIn(monitor.installation),
    };
    printReport(monitor.installation.machine, withWarnings(monitor.installation, outcome), report);
  }
  return cutShort ?? exitStatus(outcome);
}

function readScripts(orders: readonly Order[]): { name: string; lines: string[] }[] {
  let evaluated = 0;
  return orders.map((order) =>
    "path" in order
      ? { name: order.path, lines: readText(order.path).split("\n") }
      : // An error names the third -e as line 3 of "-e".
        { name: "-e", lines: [...Array<string>(evaluated++).fill(""), order.line] },
  );
}

/** Lets the timeline hear the history, which can take many times as long as the run did. */
async function replayFor(timeline: Pictures, monitor: Monitor): Promise<void> {
  const cutShort = (): void => {
    leave(Exit.Interrupted);
    timeline.cutShort?.();
    tell("The timeline stops early: there was no time to draw the rest.");
    monitor.interrupt();
  };
  let deadline: NodeJS.Timeout | undefined;
  const cancel = onLeaving(() => {
    // After a Ctrl-C the user is at hand, and can press it again.
    if (leaving.reason !== Exit.Interrupted) deadline = setTimeout(cutShort, TIME_TO_DRAW);
  });
  const watch = setInterval(() => timeline.isComplete?.() && monitor.interrupt(), 20);
  try {
    await catchingSignals(() => monitor.replayFor(timeline.observer), cutShort);
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
  } finally {
    cancel();
    clearTimeout(deadline);
    clearInterval(watch);
  }
}

function stopIfLeaving(): void {
  if (leaving.aborted) throw new Interrupted();
}

async function openMachine(
  files: string[],
  flags: DebugFlags,
): Promise<[Installation, StartOptions]> {
  const stay = flags.powerOn;
  if (flags.replay !== undefined) {
    const { installation, driver } = await readReplay(files, flags, flags.replay);
    return [installation, { schedule: driver, stay }];
  }
  const path = expandHome(files[0]);
  const bytes = isFile(path) || path === STANDARD ? readBytes(path) : undefined;
  if (bytes && isSavedMachine(bytes)) {
    if (files.length > 1) throw new InputError(`${path}: a saved machine cannot be linked`);
    return [restoreMachine(bytes, path), { stay: true }];
  }
  // A pipe gives its bytes only once.
  const read = (one: string): string => readProgramText(one, one === path ? bytes : undefined);
  const setup = readSetup(files, { ...flags, read });
  if (flags.console) {
    if (setup.software.kind === "bare") throw new InputError("--console needs the supervisor");
    setup.software.autorun = false;
  }
  return [new Installation(setup), { stay }];
}

/** Feeds the monitor. At the prompt an error costs nothing; anywhere else it ends the session. */
class CommandReader {
  private isAwaitingPipe = false;
  private signalled = false;
  private prompt?: Prompt;

  constructor(
    private readonly monitor: Monitor,
    private readonly io: ProcessIo,
  ) {}

  /** Gives an exit status if the work was cut short. */
  async attend(work: () => Promise<void>): Promise<Exit | undefined> {
    const interrupt = (): void => {
      this.signalled = true;
      this.monitor.interrupt();
      if (this.isAwaitingPipe) process.stdin.destroy(new Interrupted());
    };
    const cancel = onLeaving(() => {
      interrupt();
      this.prompt?.close();
    });
    try {
      await catchingSignals(work, () => (this.prompt ? this.prompt.interrupt() : interrupt()));
      stopIfLeaving();
      return undefined;
    } catch (error) {
      return this.complain(error);
    } finally {
      cancel();
    }
  }

  async obeyStandardInput(): Promise<void> {
    if (this.monitor.isDone || leaving.aborted) return;
    await (process.stdin.isTTY ? this.obeyTerminal() : this.obeyPipe());
  }

  /** A pipe may have a program at its other end, so Ctrl-C stops only the command that is running. */
  private async obeyPipe(): Promise<void> {
    const { monitor } = this;
    let number = 0;
    let wasInterrupted = false;
    this.isAwaitingPipe = true;
    for await (const lines of pipedLines(process.stdin)) {
      this.isAwaitingPipe = false;
      for (const line of lines) {
        try {
          await monitor.executeFrom(STANDARD_INPUT, ++number, line);
          wasInterrupted &&= line.trim() === "";
        } catch (error) {
          if (!(error instanceof Interrupted)) throw error;
          [wasInterrupted, this.signalled] = [true, false];
        }
        // No long command took it, so it was meant for the whole stream.
        if (this.signalled) throw new Interrupted();
        if (monitor.isDone || leaving.aborted) return;
      }
      this.isAwaitingPipe = true;
    }
    this.isAwaitingPipe = false;
    if (wasInterrupted) throw new Interrupted();
  }

  private async obeyTerminal(): Promise<void> {
    const { monitor, io } = this;
    tell(io.colours.dim("Type help for the commands."));
    this.prompt = new Prompt({
      output: io.stream.isTTY ? io.stream : process.stderr,
      prompt: () => io.colours.bold(monitor.prompt),
      completer: (line: string) => monitor.complete(line),
      interrupt: () => monitor.interrupt(),
    });
    for await (const line of this.prompt.lines()) {
      await monitor.execute(line, true).catch((error) => this.complain(error));
      io.endLine();
      if (monitor.isDone || leaving.aborted) break;
    }
  }

  private complain(error: unknown): Exit {
    if (error instanceof Interrupted) return Exit.Interrupted;
    if (!isBadInput(error)) throw error;
    this.io.endLine();
    complain(error);
    return error instanceof AssertionFailure ? Exit.GuestFailed : Exit.BadInput;
  }
}
