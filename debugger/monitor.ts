/** The debugger's way in. A face gives it a `MonitorIo` and a machine, and then lines of commands. */

import { InputError, isBadInput } from "../text/diagnostic.js";
import { fileName } from "../text/wording.js";
import type { Observer } from "../emulator/observer.js";
import type { Failure } from "../host/inspect/failures.js";
import { firstProcedures } from "../host/inspect/links.js";
import type { Driver, Ending, Installation } from "../host/installation.js";
import { CHANGING } from "./commands/changing.js";
import { AssertionFailure, pathIn, unquoted, type Command } from "./commands/command.js";
import { findCommand, showHelp, TOPICS, type Groups } from "./commands/help.js";
import { LOOKING } from "./commands/looking.js";
import { PAST } from "./commands/past.js";
import { RUNNING } from "./commands/running.js";
import { STOPPING } from "./commands/stopping.js";
import type { MonitorIo } from "./io.js";
import { forward } from "./motion.js";
import { Session } from "./session.js";
import { arrivalAt } from "./triggers.js";
import { report, selectActive } from "./views/halt.js";
import { showPosition } from "./views/position.js";

export interface MonitorOptions {
  maxInstructions?: number;
  /** Show each line of a script before obeying it. */
  echo?: boolean;
}

export interface StartOptions {
  /** A replay token's schedule. */
  schedule?: Driver;
  /** Stay where the machine is, instead of booting as far as the program's first instruction. */
  stay?: boolean;
}

/** How things stand when the monitor is left. "stopped" is part of the way through the run. */
export interface RunStatus {
  stop: Ending["stop"] | "limit" | "stopped";
  failures: Failure[];
}

const DEEPEST_SCRIPT = 16;
/** A comment, unless the # is inside a word or quotes. */
const COMMENT = /("[^"]*")|(?:^|\s)#.*/g;

/** Obeys lines of commands. A bad one throws an InputError, and has changed nothing. */
export class Monitor {
  /** Set by `quit`. */
  isDone = false;
  readonly session: Session;
  private readonly groups: Groups;
  private followUp = "";
  private scriptDepth = 0;

  constructor(
    io: MonitorIo,
    private readonly options: MonitorOptions = {},
  ) {
    this.session = new Session(io, options.maxInstructions);
    this.groups = {
      Running: RUNNING,
      "The past": PAST,
      Stopping: STOPPING,
      Looking: LOOKING,
      Changing: CHANGING,
      "The monitor": this.ownCommands(),
    };
  }

  get installation(): Installation {
    return this.session.target.installation;
  }

  get prompt(): string {
    return `(cpu ${this.session.selected}) `;
  }

  get commands(): Command[] {
    return Object.values(this.groups).flat();
  }

  /** All that the console has printed by the present moment. */
  get printed(): string {
    return this.session.history.printed();
  }

  get status(): RunStatus {
    const { history, machine, maxInstructions } = this.session;
    const stop = machine.instructions >= maxInstructions ? "limit" : "stopped";
    return history.ending ?? { stop, failures: this.installation.failures() };
  }

  async start(installation: Installation, { schedule, stay }: StartOptions = {}): Promise<void> {
    const { session } = this;
    await session.open(installation, schedule);
    if (installation.supervisor && !stay) {
      const starts = [installation.entry, ...firstProcedures(installation.supervisor)];
      const breakpoints = starts.map((start) => ({ trigger: arrivalAt(session.target, start) }));
      const { reason, hits: [hit] = [] } = await forward(session, { mover: "all", breakpoints });
      if (!hit) return report(session, () => Promise.resolve({ reason }));
      session.selected = hit.cpu!;
      session.origin = session.machine.moment;
      session.history.takeCheckpoint();
      await session.io.breathe();
    }
    selectActive(session);
    showPosition(session);
  }

  /** Makes the running command throw `Interrupted` soon. */
  interrupt(): void {
    this.session.interruptRequested = true;
  }

  /** At a prompt, an empty line repeats the last step or goes on with the last listing. */
  async execute(line: string, atPrompt = false): Promise<void> {
    const { session } = this;
    if (this.scriptDepth === 0) session.interruptRequested = false;
    const whole =
      atPrompt && line.trim() === "" ? this.followUp : line.replace(COMMENT, "$1").trim();
    if (whole === "") return;
    const [, name, suffix, text] = /^([^\s/]*)(?:\/(\S*))?\s*(.*)$/s.exec(whole)!;
    const command = findCommand(name, this.commands);
    // gdb allows a blank before the slash, which may also begin a path.
    if (command.takesSuffix && suffix === undefined && /^\/\w*(\s|$)/.test(text)) {
      return this.execute(name + text);
    }
    const words = text === "" ? [] : text.split(/\s+/);
    if (
      words.length > (command.mostWords ?? Infinity) ||
      (suffix !== undefined && !command.takesSuffix)
    ) {
      throw new InputError(`usage: ${command.name} ${command.usage}`.trim());
    }
    const again = command.repeats ? whole : "";
    this.followUp = again;
    this.followUp = (await command.run(session, { text, words, suffix })) ?? again;
  }

  /** Obeys one line of a script, and says in any error where that was. */
  async executeFrom(path: string, number: number, line: string): Promise<void> {
    if (this.options.echo && line.trim() !== "") this.session.say(this.prompt, line.trim());
    try {
      await this.execute(line);
    } catch (error) {
      if (!isBadInput(error)) throw error;
      const Kind = error instanceof AssertionFailure ? AssertionFailure : InputError;
      throw new Kind(`${path}:${number}: ${error.message}`);
    }
  }

  /** Obeys a script, as far as its first error. */
  async executeAll(path: string, lines: readonly string[]): Promise<void> {
    if (this.scriptDepth >= DEEPEST_SCRIPT) throw new InputError("scripts are nested too deeply");
    this.scriptDepth++;
    try {
      for (let n = 0; n < lines.length && !this.isDone; n++) {
        await this.executeFrom(path, n + 1, lines[n]);
        await this.session.pause();
      }
    } finally {
      this.scriptDepth--;
    }
  }

  /** The ways to complete the last word of a line, and that word. */
  complete(line: string): [string[], string] {
    const [word] = /[\w.$-]*$/.exec(line)!;
    const [first] = line.trimStart().split(/[\s/]/, 1);
    const { commands } = this;
    let choices = commands.map(({ name }) => name);
    if (line.trimStart() !== word) {
      const { name, keywords = [] } =
        commands.find(({ name, aliases }) => name === first || aliases?.includes(first)) ?? {};
      if (name === "help") choices.push(...Object.keys(TOPICS));
      else if (name === "info" && /^\s*\S+\s+\S*$/.test(line)) choices = [...keywords];
      else choices = [...keywords, ...this.symbols(word)];
    }
    const matches = [...new Set(choices)].filter((choice) => choice.startsWith(word)).sort();
    return [matches.length === 1 && !/[:$]$/.test(matches[0]) ? [`${matches[0]} `] : matches, word];
  }

  /** Lets an observer hear the history that led to the present, from its beginning. */
  async replayFor(observer: Observer): Promise<void> {
    const { history, machine } = this.session;
    const { moment } = machine;
    this.session.interruptRequested = false;
    await history.excursion(async () => {
      await history.seek(history.first);
      await history.replayTo(moment, observer);
    });
  }

  /** The supervisor has hundreds of labels, so they are offered only after their segment's name. */
  private symbols(word: string): string[] {
    const { symbols } = this.session.target;
    if (word.includes("$")) return symbols.names();
    const { sections } = symbols;
    const own = sections.filter(({ system }) => !system).flatMap(({ object }) => object.symbols);
    return [
      ...own
        .filter(({ name, kind }) => kind !== "constant" && !name.startsWith("."))
        .map(({ name }) => name),
      ...sections.filter(({ section }) => section.kind !== "link").map(({ name }) => `${name}$`),
      ...(!word.includes(".")
        ? []
        : sections.flatMap(({ object }) => object.files.map(({ path }) => `${fileName(path)}:`))),
    ];
  }

  private ownCommands(): Command[] {
    return [
      {
        name: "source",
        aliases: ["do"],
        usage: "FILE",
        summary: "obey the commands in a file, as far as the first that fails",
        run: ({ io }, args) => {
          const path = pathIn(args);
          return this.executeAll(path, io.readText(path).split("\n"));
        },
      },
      {
        name: "echo",
        usage: "[TEXT]",
        summary: "print a line",
        run: (session, { text }) => session.say(unquoted(text)),
      },
      {
        name: "help",
        aliases: ["h", "?"],
        usage: "[COMMAND | INSTRUCTION | addresses | expressions]",
        summary: "list the commands, or explain a command or an instruction",
        run: (session, { words }) => showHelp(session, this.groups, words[0] ?? ""),
      },
      {
        name: "quit",
        aliases: ["q", "exit"],
        usage: "",
        summary: "leave, without running the program on",
        mostWords: 0,
        run: () => void (this.isDone = true),
      },
    ];
  }
}
