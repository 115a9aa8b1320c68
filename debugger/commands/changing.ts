/** The commands that change the machine from outside. The history keeps each change. */

import { InputError } from "../../text/diagnostic.js";
import type { Machine } from "../../emulator/machine.js";
import { Executing, Mode } from "../../emulator/processor/terms.js";
import { octal, signed } from "../../emulator/word.js";
import { parseAddress, registerIn } from "../../host/inspect/addresses.js";
import { parseExpression } from "../../host/inspect/expression.js";
import { formatRegister, type Register } from "../../host/inspect/registers.js";
import { restoreMachine, saveMachine } from "../../host/saved-machine.js";
import type { Session } from "../session.js";
import { offsetFrom, type Target } from "../../host/inspect/target.js";
import { selectActive } from "../views/halt.js";
import { showPosition } from "../views/position.js";
import { choose, pathIn, unquoted, type Arguments, type Command } from "./command.js";

function deposit(session: Session, destination: string, expressions: readonly string[]): void {
  const { scope, target, cpu } = session;
  const words = expressions.map((text) => parseExpression(scope, text).value(cpu));
  const register = registerIn(scope, destination);
  if (register && words.length === 1) return setRegister(session, register, words[0]);
  const start = parseAddress(scope, destination);
  const writes = words.map((_, n) => target.locate(offsetFrom(start, n), cpu));
  session.history.change({
    description: `deposit ${destination} ${words.map((word) => octal(word)).join(" ")}`,
    writes,
    apply: () => writes.forEach((address, n) => patch(target, address, words[n])),
  });
}

/** Stores a word, and puts it in the place of any copy that has been fetched and not begun. */
function patch(target: Target, address: number, word: number): void {
  target.machine.write(address, word);
  // A snapshot clears the latches that are no longer in use, which could otherwise mislead us.
  target.machine.snapshot();
  for (const cpu of target.machine.processors) {
    const isExecuting = cpu.executing !== Executing.None;
    if (cpu.prefetched === address) cpu[isExecuting ? "displaced" : "odd"] = word;
    if (
      cpu.atBoundary &&
      !isExecuting &&
      target.physical(target.runningAddress(cpu), cpu) === address
    ) {
      cpu[cpu.onOdd ? "odd" : "even"] = word;
    }
  }
}

function setRegister(session: Session, register: Register, word: number): void {
  const { cpu } = session;
  const { name, bits } = register;
  const size = 2 ** bits;
  if (word >= size && (signed(word) >= 0 || signed(word) < -size / 2)) {
    throw new InputError(`${name} has only ${bits} bits`);
  }
  const value = word % size;
  const restarts = name === "ic" && cpu.mode === Mode.Absolute;
  if (!register.set && !restarts) {
    throw new InputError(`${name} cannot be set${name === "ic" ? " except in absolute mode" : ""}`);
  }
  session.history.change({
    description: `deposit ${name} ${octal(value)} in cpu ${cpu.number}`,
    apply: (machine) => (restarts ? machine.start(cpu.number, value) : register.set!(cpu, value)),
  });
  session.say(`${name}=${formatRegister(register, cpu)}`);
}

const BUTTONS: readonly { name: string; press: (machine: Machine, cpu: number) => void }[] = [
  { name: "quit", press: (machine) => machine.quit() },
  { name: "eof", press: (machine) => machine.endInput() },
  ...(["execute", "startup", "shutdown"] as const).map((name) => ({
    name,
    press: (machine: Machine, cpu: number) => machine.press(name, cpu),
  })),
];

/** The same for equal options, in whatever order they were given. */
function optionsText({ options }: Machine): string {
  return JSON.stringify(options, Object.keys(options).sort());
}

async function restore(session: Session, args: Arguments): Promise<void> {
  const path = pathIn(args);
  const saved = restoreMachine(session.io.readBytes(path), path);
  const { installation } = session.target;
  const isSame =
    JSON.stringify(saved.setup.software) === JSON.stringify(installation.setup.software) &&
    optionsText(saved.machine) === optionsText(installation.machine);
  if (isSame) installation.machine.restore(saved.machine.snapshot());
  else if (session.breakpoints.all.length > 0) {
    session.breakpoints.delete(session.breakpoints.all);
    session.notice("This is another program or machine, so the breakpoints are deleted.");
  }
  await session.open(isSame ? installation : saved);
  if (!isSame) selectActive(session);
  session.say(`Restored ${path}. The history starts here.`);
  showPosition(session);
}

export const CHANGING: readonly Command[] = [
  {
    name: "deposit",
    aliases: ["dep"],
    usage: "ADDRESS WORD...",
    summary: "change words, or a register of the selected processor",
    details: `In the past, this drops the old future. An instruction that has been fetched but not begun
changes too. In absolute mode, a deposit in ic restarts the processor there.
  deposit 2000 17        deposit count -1        deposit x1 10.`,
    run(session, { words: [destination, ...words] }) {
      if (words.length === 0) throw new InputError("deposit needs an address and a word");
      deposit(session, destination, words);
    },
  },
  {
    name: "set",
    usage: "ADDRESS = EXPRESSION",
    summary: "deposit, as gdb writes it",
    run(session, { text }) {
      const [, destination, value] =
        /^(?:var\s+(?![\s=]))?\[?([^=\]]+?)\]?\s*=(.*)$/.exec(text) ?? [];
      if (!destination) throw new InputError("set needs the form ADDRESS = EXPRESSION");
      deposit(session, destination, [value]);
    },
  },
  {
    name: "type",
    aliases: ["send"],
    usage: "[TEXT]",
    summary: "type a line at the console",
    details: "It waits there until the program reads it. Quotes keep outer blanks and a #.",
    run({ history }, { text }) {
      const line = `${unquoted(text)}\n`;
      history.change({ description: `type ${text}`, apply: (machine) => machine.type(line) });
    },
  },
  {
    name: "press",
    usage: "BUTTON",
    summary: "press a key of the console or a button of the panel",
    details: "The console has quit and eof; each processor has execute, startup and shutdown.",
    keywords: BUTTONS.map(({ name }) => name),
    run({ history, selected }, { text }) {
      const unknown = (): string => `the buttons are ${BUTTONS.map(({ name }) => name).join(", ")}`;
      const { name, press } = choose(text, BUTTONS, unknown);
      history.change({
        description: `press ${name}`,
        apply: (machine) => press(machine, selected),
      });
    },
  },
  {
    name: "save",
    usage: "FILE",
    summary: "save the whole machine and its software, at any moment",
    details:
      "`restore FILE` or `ge645 debug FILE` opens it. The history and breakpoints are not saved.",
    run(session, args) {
      const path = pathIn(args);
      session.io.write(path, saveMachine(session.target.installation, session.history.printed()));
      session.say(`Saved moment ${session.machine.moment} in ${path}.`);
    },
  },
  {
    name: "restore",
    usage: "FILE",
    summary: "open a saved machine in place of this, with a new history",
    details: "A file that is damaged, or from a newer ge645, is refused and changes nothing.",
    run: restore,
  },
];
