import { suggestion } from "../../text/diagnostic.js";
import { quote } from "../../text/printable.js";
import { PSEUDO_OPERATIONS } from "../../asm/statements.js";
import { meaningOf, meaningOfRow, rowName } from "../../emulator/instructions/meanings.js";
import { instructionByMnemonic } from "../../emulator/instructions/table.js";
import { octal } from "../../emulator/word.js";
import { systemInclude } from "../../host/link/package.js";
import { styled } from "../io.js";
import type { Session } from "../session.js";
import { wrap } from "../views/text.js";
import { candidates, choose, type Command } from "./command.js";

export type Groups = Readonly<Record<string, readonly Command[]>>;

const WIDTH = 79;

export const TOPICS: Readonly<Record<string, string>> = {
  addresses: `Addresses are octal, and counts are decimal.
  4000              a physical address
  12|40             word 40 of segment 12 in this process; also stack_32|40
  sp|20             through a base of the selected processor
  locker$wait       a label; alone, this procedure's, or else the program's
  holder            a temp of the current procedure
  bank.alm:31       the first word of a source line
  :31               the same, in the current file
  .                 the current instruction
  count+2           any of these, with an offset
A RANGE is an address, FROM-TO or ADDRESS/COUNT.`,
  expressions: `  17  15.           a number: octal, or decimal with a point
  count  bp|2       the word at a label, a temp or a segment's address
  [2000]  *2000     the word at any address
  &loop             the word number of an address
  a  q  e  x0  ap   a register: also x1-x7, ab-sb, ir, ic, pbr, dbr and tr
  moment  cpu       a count: also process, ring, instructions and cycles
  ! -   + -   &   == != < <= > >=   &&   ||       operators, tightest first
Comparisons are signed, and a number beside a count is decimal. A name of the program's own hides a register or a count; $a always means the register.`,
};

export function findCommand(name: string, commands: readonly Command[]): Command {
  const names = commands.map((command) => command.name);
  const unknown = (): string =>
    `there is no command ${quote(name)}${suggestion(name, names) || "; `help` lists them"}`;
  return choose(name, commands, unknown);
}

export function showHelp(session: Session, groups: Groups, subject: string): void {
  if (subject === "") return showSummary(session, groups);
  if (Object.hasOwn(TOPICS, subject)) return showText(session, TOPICS[subject]);
  const commands = Object.values(groups).flat();
  const word = subject.toLowerCase();
  const inAlm = explainOperation(word);
  if (!inAlm) return showCommand(session, findCommand(subject, commands));
  // `save` is a command too, and `ste` is short for one.
  const namesakes = candidates(word, commands);
  if (namesakes.length === 1) showCommand(session, namesakes[0]);
  session.say(styled("title", inAlm.title));
  showText(session, inAlm.text);
}

/** What an instruction does, or where the manual has a pseudo-operation or a macro. */
function explainOperation(word: string): { title: string; text: string } | undefined {
  // `ldx` and `ldxN` stand for all eight.
  const instruction =
    instructionByMnemonic(word) ?? instructionByMnemonic(word.replace(/n?$/, "0"));
  if (instruction) {
    const { mnemonic, aliases, opcode, privileged } = instruction;
    const isRow = ![mnemonic, ...aliases].includes(word);
    const title = isRow ? rowName(instruction) : `${word}, opcode ${octal(opcode, 3)}`;
    const meaning = (isRow ? meaningOfRow : meaningOf)(instruction);
    return { title, text: `${meaning}.${privileged ? " It is privileged." : ""}` };
  }
  if (Object.hasOwn(PSEUDO_OPERATIONS, word)) {
    return { title: `${word}, in ALM`, text: "A pseudo-operation: see docs/assembler.md." };
  }
  const macros = systemInclude("multics.incl.alm")?.text.match(/(?<=^\s+macro\s+)\w+/gm);
  if (!macros?.includes(word)) return undefined;
  const text = "A macro that `include multics` gives: see Macros in docs/supervisor.md.";
  return { title: `${word}, in ALM`, text };
}

function showCommand(session: Session, { name, usage, aliases, summary, details }: Command): void {
  const synopsis = usage.startsWith("[/") ? name + usage : `${name} ${usage}`.trim();
  session.say(
    styled("title", synopsis),
    styled("faint", aliases ? `    also ${aliases.join(", ")}` : ""),
  );
  showText(
    session,
    `${summary[0].toUpperCase()}${summary.slice(1)}.${details ? `\n${details}` : ""}`,
  );
}

/** Fills the prose to a terminal's width, and leaves indented lines as they are. */
function showText(session: Session, text: string): void {
  for (const block of text.split(/\n(?= )|(?<=^ .*)\n/m)) {
    const lines = block.startsWith(" ") ? [block] : wrap(block.split(/\s+/), WIDTH);
    for (const line of lines) session.say(line);
  }
}

function showSummary(session: Session, groups: Groups): void {
  for (const [title, commands] of Object.entries(groups)) {
    session.say(styled("title", title));
    for (const { name, summary } of commands)
      session.say(styled("address", `  ${name.padEnd(18)}`), summary);
  }
  session.say();
  showText(
    session,
    `See \`help COMMAND\`, \`help INSTRUCTION\` (such as \`help tnc\`), \`help addresses\` and \`help expressions\`. Any unambiguous prefix will do, and
short forms are gdb's: b is break, d is delete, n is next. At the prompt, Tab completes and an
empty line repeats a step. # starts a comment.`,
  );
}
