/** A schedule told in few words: the accesses by which one port could affect another. */

import { printable } from "../../text/printable.js";
import { fileName } from "../../text/wording.js";
import { DECODED } from "../../emulator/instructions/table.js";
import type { FaultTaken, MemoryCycle, Observer } from "../../emulator/observer.js";
import type { Processor } from "../../emulator/processor/processor.js";
import type { Mover } from "../../emulator/request.js";
import { disassemble } from "../../asm/disassembler/disassemble.js";
import { lower, octal } from "../../emulator/word.js";
import type { Setup } from "../../host/setup.js";
import { instructionAddress } from "../../host/inspect/running.js";
import { Target } from "../../host/inspect/target.js";
import { formatAddress, type Address } from "../../host/inspect/symbols.js";
import { ProcessChanges } from "./process-changes.js";
import { CycleLocator, isProgramData, type LocatedCycle } from "./cycles.js";
import { Replay } from "../replay/replay.js";
import { Moves } from "../replay/schedule.js";
import { parseToken } from "../replay/token.js";

const MOST_LINES = 60;
const MOMENTS_OF_A_RUN = 500_000;

const COMMANDS: Partial<Record<string, string>> = {
  smic: "sets interrupt cells",
  cioc: "sends a connect",
  lacl: "sets the alarm",
};

export interface StoryLine {
  moment: number;
  /** Nobody, when time passes. */
  by?: Mover;
  process?: number;
  text: string;
  /** A file and line, or failing that an address, and the statement there. */
  place: string;
  statement: string;
}

export interface Story {
  /** How many lines came before these. */
  omitted: number;
  lines: StoryLine[];
  /** If it goes round for ever, the moment after which it repeats. */
  lap?: number;
}

export function storyOf(setup: Setup, token: string): Story {
  const parsed = parseToken(token);
  const replay = new Replay(setup, parsed);
  const { machine, supervisor } = replay.installation;
  // A plain run may be long, and no story has room for more than its end.
  const isPlain = parsed.finish === "plain";
  replay.advance({ moment: isPlain ? Math.max(0, replay.end - MOMENTS_OF_A_RUN) : replay.start });
  const start = machine.snapshot();
  const follow = <T extends Observer>(observe: () => T): T => {
    machine.restore(start);
    const observer = (machine.observer = observe());
    replay.advance({ moment: replay.end });
    return observer;
  };

  const lap = parsed.finish === "starvation" ? replay.start + parsed.details![0] : undefined;
  const target = new Target(replay.installation);
  const census = supervisor ? undefined : follow(() => new Census(target));
  const matters = (cycle: LocatedCycle): boolean =>
    census?.matters(cycle) ?? (cycle.by !== "gioc" && isProgramData(replay.installation, cycle));
  const narrator = follow(() => new Narrator(target, matters, lap));
  return { ...narrator.story, lap };
}

/** Who used each word of a bare machine, in the whole of one schedule. */
class Census implements Observer {
  private readonly users: Uint8Array;
  private readonly written = new Set<number>();
  private readonly executed = new Set<number | undefined>();

  constructor(private readonly target: Target) {
    this.users = new Uint8Array(target.machine.coreSize);
  }

  cycle({ by, address, after, access }: MemoryCycle): void {
    for (let at = address; at < address + after.length; at++) {
      this.users[at] |= 1 << (by === "gioc" ? Moves.gioc : by);
      if (access !== "read") this.written.add(at);
    }
  }

  instruction(cpu: Processor): void {
    this.executed.add(this.target.physical(this.target.runningAddress(cpu), cpu));
  }

  /** A variable that is fetched only because it lies beside an instruction does not count. */
  matters({ kind, address, after }: MemoryCycle): boolean {
    return after.some((_, n) => {
      const [at, users] = [address + n, this.users[address + n]];
      const contested = this.written.has(at) && (users & (users - 1)) !== 0;
      return contested && (kind !== "fetch" || this.executed.has(at));
    });
  }
}

class Narrator implements Observer {
  readonly story: Story = { omitted: 0, lines: [] };
  private readonly changes?: ProcessChanges;
  private readonly instructions: number[] = [];
  /** What has been said since anything changed, so that a spin is told once. */
  private readonly said = new Set<string>();
  private readonly locator: CycleLocator;
  private time: number;
  private quietSince = 0;

  constructor(
    private readonly target: Target,
    private readonly matters: (cycle: LocatedCycle) => boolean,
    private lap = Infinity,
  ) {
    const { machine, supervisor } = target;
    this.locator = new CycleLocator(machine);
    this.changes = supervisor && new ProcessChanges(machine, supervisor);
    this.time = machine.time;
  }

  instruction(cpu: Processor): void {
    this.instructions[cpu.number] = cpu.instructionWord;
    this.locator.follow(cpu);
  }

  cycle(made: MemoryCycle): void {
    const cycle = this.locator.locate(made);
    const { target, changes } = this;
    const { time, moment, processors, frozen } = target.machine;
    const { by, instruction: at } = cycle;
    if (moment > this.lap) {
      this.said.clear();
      this.lap = Infinity;
    }
    if (time > this.time && frozen) {
      // One line for a stretch in which nothing else is told.
      const { lines } = this.story;
      if (lines.length > 0 && lines[lines.length - 1].by === undefined) lines.pop();
      else this.quietSince = this.time;
      const text = `${Number(((time - this.quietSince) / 1e9).toPrecision(6))} s pass`;
      this.add({ moment, text, place: "", statement: "" });
      this.time = time;
    }
    if (this.matters(cycle)) {
      if (cycle.after.some((word, n) => word !== cycle.before[n])) this.said.clear();
      this.tell(by, this.access(cycle), at);
    }
    if (by === "gioc") return;
    const change = changes?.follow(processors[by], cycle);
    if (change) this.tell(by, change.text, change.at, change.process);
    if (changes || cycle.kind !== "command") return;
    const command = COMMANDS[DECODED[lower(this.instructions[by]) >> 8].mnemonic];
    if (command) this.tell(by, command, at);
  }

  fault(cpu: Processor, fault: FaultTaken): void {
    this.locator.follow(cpu);
    // Under the supervisor every call is a fault, and every wakeup an interrupt.
    if (this.changes && !(fault.interrupt && fault.mode === "slave")) return;
    const text = fault.interrupt ? "is interrupted" : `${fault.name} fault`;
    this.tell(cpu.number, text, instructionAddress(fault.mode, fault));
  }

  private access(cycle: LocatedCycle): string {
    const name = this.target.symbols.nameOf(cycle.operand);
    const word = name.slice(name.indexOf("$") + 1);
    const [before, after] = [cycle.before, cycle.after].map((words) =>
      words.map((one) => octal(one)).join(","),
    );
    if (cycle.access === "write") return `${word} := ${after}`;
    if (before !== after) return `${word}: ${before} -> ${after}`;
    return `${cycle.kind === "fetch" ? "fetches" : "reads"} ${word} = ${before}`;
  }

  private tell(by: Mover, text: string, at: Address, process?: number): void {
    const { machine, supervisor, symbols } = this.target;
    const key = `${by} ${text} ${formatAddress(at)}`;
    if (this.said.has(key)) return;
    this.said.add(key);
    const line = { moment: machine.moment, by, text: printable(text), place: "", statement: "" };
    if (by === "gioc") return this.add(line);
    const source = symbols.sourceAt(at);
    const place = source ? `${fileName(source.path)}:${source.line}` : formatAddress(at);
    const cpu = machine.processors[by];
    const statement =
      source?.text.replace(/\s".*/, "") ?? disassemble(this.target.read(at, cpu) ?? 0);
    this.add({
      ...line,
      process: process ?? supervisor?.context(cpu).process,
      place: printable(place),
      statement: printable(statement.replace(/\s+/g, " ").trim()),
    });
  }

  private add(line: StoryLine): void {
    const { story } = this;
    if (story.lines.push(line) <= MOST_LINES) return;
    story.lines.shift();
    story.omitted++;
  }
}
