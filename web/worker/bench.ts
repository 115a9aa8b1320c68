/** One machine under the monitor, as the page's controls move it. */

import type { Source } from "../../asm/assemble.js";
import type { ObjectSegment } from "../../asm/formats/object.js";
import type { MonitorIo } from "../../debugger/io.js";
import { Monitor } from "../../debugger/monitor.js";
import { forward } from "../../debugger/motion.js";
import { runAtPace, type Pace } from "../../debugger/pace.js";
import { Interrupted, type Session } from "../../debugger/session.js";
import { arrivalAt } from "../../debugger/triggers.js";
import { report, selectActive } from "../../debugger/views/halt.js";
import { panelOf } from "../../debugger/views/panel.js";
import { nextRequestOf } from "../../debugger/views/position.js";
import { identityOf, OWN_LOCKER } from "../../explorer/replay/identity.js";
import { openReplay } from "../../explorer/replay/open.js";
import type { Replay } from "../../explorer/replay/replay.js";
import { formatToken, parseToken } from "../../explorer/replay/token.js";
import { parseAddress } from "../../host/inspect/addresses.js";
import { formatValue } from "../../host/inspect/values.js";
import { Installation } from "../../host/installation.js";
import { findObject } from "../../host/link/layout.js";
import { SYSTEM_INCLUDES, type Locker } from "../../host/link/package.js";
import { restoreMachine } from "../../host/saved-machine.js";
import { warningsOf } from "../../host/warnings.js";
import { timelinePage } from "../../pictures/timeline/html.js";
import { Recorder } from "../../pictures/timeline/recorder.js";
import { InputError } from "../../text/diagnostic.js";
import { printable } from "../../text/printable.js";
import { formatLink } from "../link.js";
import type { News, Project, Schedule, View } from "../project.js";
import { lockerOf, setupOf, unitsOf } from "./software.js";

/** In milliseconds: between chances for the page to be heard, and between views of a running machine. */
const [BREATH, FRAME] = [20, 100];
const MOST_CONSOLE = 100_000;

export class Bench {
  private monitor?: Monitor;
  private token?: string;
  /** Whether the history begins at power-on, so that a link can lead to any moment of it. */
  private isWhole = true;
  private marks: [string, number][] = [];
  private marked: number[] = [];
  private granted: View["granted"] = {};
  /** Set while the machine runs, or would but for a read of the keyboard. */
  private pace?: Pace;
  private isRunning = false;
  private queue: Promise<unknown> = Promise.resolve();
  private stops = 0;
  private breathedAt = 0;
  private shownAt = 0;

  constructor(private readonly send: (news: News) => void) {}

  start = (project: Project, schedule?: Schedule): Promise<void> => {
    this.stop();
    return this.inTurn(async () => {
      const token = schedule?.token;
      const replay = token === undefined ? undefined : replayOf(project, token);
      const isExplored = replay && parseToken(token!).turns.length > 0;
      const installation = replay?.installation ?? new Installation(setupOf(project));
      await this.open(installation, isExplored ? replay : undefined);
      [this.token, this.isWhole] = [isExplored ? token : undefined, !installation.hasConsole];
      if (isExplored && !schedule!.steps?.length) {
        // So that the slider reaches over all of the schedule.
        const { session } = this.monitor!;
        await forward(session, { mover: "all", limits: { moment: replay.end }, breakpoints: [] });
        await session.history.seek(session.origin);
      }
      if (schedule?.moment !== undefined) await this.follow(schedule);
    });
  };

  /** Gives the program's own sources, and the Locker's if that is the user's. */
  restore = (path: string, bytes: Uint8Array): Promise<Pick<Project, "files" | "locker">> => {
    const installation = restoreMachine(bytes, path);
    const { software } = installation.setup;
    const objects =
      software.kind === "bare"
        ? [software.source?.object ?? []].flat()
        : software.programs[0].objects;
    const { supervisor } = installation;
    const locker =
      supervisor?.lockerKind === "own"
        ? sourcesOf([findObject(supervisor.contents.supervisor, "locker")])
        : undefined;
    this.stop();
    return this.inTurn(async () => {
      await this.open(installation, undefined, true);
      [this.token, this.isWhole] = [undefined, false];
      return { files: sourcesOf(objects), locker };
    });
  };

  run = (pace: Pace): Promise<void> =>
    this.inTurn(async (session) => {
      [this.pace, this.isRunning, session.interruptRequested] = [pace, true, false];
      const until = async (time: number): Promise<void> => {
        if (pace !== "real") this.show();
        while (performance.now() < time && !session.interruptRequested) {
          await new Promise((resolve) =>
            setTimeout(resolve, Math.min(BREATH, time - performance.now())),
          );
        }
      };
      await report(session, async () => {
        const end = await runAtPace(session, pace, until);
        if (end.reason !== "input") this.pace = undefined;
        selectActive(session);
        return end;
      });
    });

  /** Ends what is being done, and all that waits its turn. */
  stop = (): void => {
    this.stops++;
    this.pace = undefined;
    this.monitor?.interrupt();
  };

  /** Commands of the monitor's. */
  obey = (...lines: string[]): Promise<void> =>
    this.inTurn(async () => {
      this.pace = undefined;
      for (const line of lines) await this.monitor!.execute(line, true);
    });

  /** A line for the console, or with none its QUIT button. A run goes on. */
  type = async (text?: string): Promise<void> => {
    await this.inTurn(({ history }) =>
      history.change({
        description: text === undefined ? "press quit" : `type ${text}`,
        apply(machine) {
          if (text === undefined) return machine.quit();
          machine.type(`${text}\n`);
          // A typewriter prints what is typed on it.
          machine.system.gioc.typewriter.output += `${text}\n`;
        },
      }),
    );
    if (this.pace) await this.run(this.pace);
  };

  grant = (number: number): Promise<void> => {
    const { granted } = this;
    return this.inTurn(async ({ target, machine }) => {
      const cpu = machine.processors[number];
      const request = nextRequestOf(target, cpu, true);
      const word = (): string => formatValue(machine.core[request?.address ?? 0] ?? 0, target);
      const [before, isStac] = [
        word(),
        /^stac\b/.test(panelOf(target, false).processors[number].instruction),
      ];
      for (const line of [`cpu ${number}`, "cycle"]) await this.monitor!.execute(line);
      const isTry = isStac && request?.kind === "operand";
      const failed = isTry && before !== "0";
      const moved = before === word() ? `finds ${before}` : `${before} → ${word()}`;
      const text = isTry
        ? `stac ${failed ? "fails" : "succeeds"}: ${moved}`
        : `${request?.kind} ${moved}`;
      this.granted = request?.kind === "operand" ? { ...granted, [number]: { text, failed } } : {};
    });
  };

  /** Brings each processor that will go there up to a word. Twice, since one may set another going. */
  lineUp = (address: string): Promise<void> =>
    this.inTurn(async ({ target, machine, scope }) => {
      const physical = target.locate(parseAddress(scope, address), scope.cpu);
      for (const cpu of [...machine.processors, ...machine.processors]) {
        if (cpu.waiting || nextRequestOf(target, cpu, true)?.address === physical) continue;
        for (const line of [`cpu ${cpu.number}`, `approach ${address}`])
          await this.monitor!.execute(line);
      }
    });

  /** By file and line. They take effect at the next command. */
  setBreakpoints = (marks: [string, number][]): void => {
    this.marks = marks;
    if (this.monitor) this.placeBreakpoints(this.monitor.session);
  };

  /** The timeline's page, for all of the history. */
  timeline = (): Promise<string> =>
    this.inTurn(async ({ history, target }) => {
      const recorder = new Recorder(target.installation);
      return history.excursion(async () => {
        await history.seek(history.first);
        for (let to = history.first; to < history.last && !recorder.isComplete;) {
          await history.replayTo((to = Math.min(to + 2 ** 20, history.last)), recorder);
        }
        return timelinePage(recorder.finish(history.ending?.failures));
      });
    });

  goToTime = (time: number): Promise<void> =>
    this.inTurn(async (session) => {
      const { history } = session;
      await history.seek(history.first);
      await forward(session, {
        mover: "all",
        limits: { time, moment: history.last },
        breakpoints: [],
      });
      selectActive(session);
    });

  /** A link's fragment. `isAsShown` is false if the present moment could not go into it. */
  share = (project: Project, isCurrent: boolean): { fragment: string; isAsShown: boolean } => {
    const session = isCurrent ? this.monitor?.session : undefined;
    const journal = session?.history.journal.filter(
      ({ moment }) => moment <= session.machine.moment,
    );
    if (!session || !this.isWhole || journal!.some(({ change }) => change)) {
      return { fragment: formatLink(project), isAsShown: !session };
    }
    const { machine, target } = session;
    const identity = identityOf(target.installation.setup.software);
    const schedule: Schedule = {
      token:
        this.token ??
        formatToken({ ...identity, machine: machine.options, finish: "plain", turns: [] }),
      steps: journal!.map(({ moment, mover }) => [moment, mover]),
      moment: machine.moment,
    };
    return { fragment: formatLink({ ...project, schedule }), isAsShown: true };
  };

  private async open(
    installation: Installation,
    schedule?: Parameters<Session["open"]>[1],
    stay = installation.hasConsole,
  ): Promise<void> {
    this.monitor = new Monitor(this.io);
    this.marked = [];
    await this.monitor.start(installation, { schedule, stay });
    this.placeBreakpoints(this.monitor.session);
  }

  private async follow({ steps = [], moment: last = 0 }: Schedule): Promise<void> {
    const { session } = this.monitor!;
    const { machine, history } = session;
    let mover: number | "all" = "all";
    for (const [moment, next] of [...steps, [last, "all"] as const]) {
      if (mover !== "all" && mover >= machine.processors.length)
        throw new InputError("This link is damaged.");
      if (moment < machine.moment) await history.seek(moment);
      else
        await forward(session, { mover, limits: { moment }, breakpoints: [], patience: Infinity });
      if (mover !== "all") session.selected = mover;
      mover = next;
    }
    selectActive(session);
  }

  private placeBreakpoints({ breakpoints, target }: Session): void {
    breakpoints.delete(breakpoints.all.filter(({ number }) => this.marked.includes(number!)));
    this.marked = this.marks.flatMap(([path, line]) => {
      try {
        return breakpoints.add({
          trigger: arrivalAt(target, target.symbols.lookup(`${path}:${line}`)),
        });
      } catch (error) {
        // A mark past the last statement, or in a file that this machine has not got, does nothing.
        if (error instanceof InputError) return [];
        throw error;
      }
    });
  }

  /** The monitor does one thing at a time. A run gives way; anything else is waited for. */
  private inTurn<T>(work: (session: Session) => Promise<T> | T): Promise<T> {
    const { stops } = this;
    if (this.isRunning) this.monitor?.interrupt();
    const turn = this.queue.then(async () => {
      if (this.stops !== stops) throw new Interrupted();
      this.granted = {};
      if (this.monitor) this.monitor.session.interruptRequested = false;
      try {
        return await work(this.monitor?.session as Session);
      } finally {
        this.isRunning = false;
        this.show();
      }
    });
    this.queue = turn.catch(() => {});
    return turn;
  }

  private show(): void {
    const session = this.monitor?.session;
    if (!session?.history) return;
    const { target, machine, history, selected, origin } = session;
    const { isRunning, token, granted } = this;
    const printed = history.printed() + machine.system.gioc.typewriter.output;
    const messages = (all: readonly { message: string }[]): string[] =>
      all.map(({ message }) => message);
    const view: View = {
      // Looking ahead puts the machine back, which would cost the fast path its place.
      ...panelOf(target, !isRunning || this.pace === "lines" || this.pace === "cycles"),
      ...{ selected, origin, granted, token: history.onSchedule ? token : undefined },
      ...{ moment: machine.moment, last: history.last },
      instructions: machine.instructions,
      seconds: machine.time / 1e9,
      console: printable(printed.slice(-MOST_CONSOLE)),
      state: history.ending ? "ended" : isRunning ? "running" : this.pace ? "input" : "stopped",
      failures: messages(this.monitor!.status.failures),
      warnings: history.ending
        ? messages(warningsOf(target.installation, history.ending.stop))
        : [],
    };
    this.shownAt = performance.now();
    this.send({ view });
  }

  private readonly io: MonitorIo = {
    print: (said) => this.send({ said }),
    console() {},
    breathe: async () => {
      if (performance.now() - this.breathedAt < BREATH) return;
      if (this.isRunning && performance.now() - this.shownAt > FRAME) this.show();
      // A timer would lose four milliseconds each time.
      const { port1, port2 } = new MessageChannel();
      await new Promise((resolve) => {
        port1.onmessage = resolve;
        port2.postMessage(0);
      });
      port1.close();
      this.breathedAt = performance.now();
    },
    readText: noFiles,
    readBytes: noFiles,
    write: (file, bytes) => this.send({ file, bytes }),
  };
}

function replayOf(project: Project, token: string): Replay {
  const open = (locker?: Locker): Replay =>
    openReplay(token, (files) => unitsOf(project, files), { locker, machine: {} });
  try {
    return open(project.locker && lockerOf(project));
  } catch (error) {
    // A token that names one of our Lockers brings it, whichever is chosen.
    if (!project.locker || parseToken(token).supervisor >= OWN_LOCKER) throw error;
    return open();
  }
}

/** All but the supervisor's include files. */
function sourcesOf(objects: ObjectSegment[]): Source[] {
  const own = objects
    .flatMap(({ files }) => files)
    .filter((file) => !file.path.startsWith(SYSTEM_INCLUDES));
  const texts = new Map(own.map(({ path, lines }) => [path, `${lines.join("\n")}\n`]));
  return [...texts].map(([path, text]) => ({ path, text }));
}

function noFiles(): never {
  throw new InputError("a page cannot read your files by name; use Open");
}
