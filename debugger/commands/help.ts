import { suggestion } from "../../text/diagnostic.js";
import { quote } from "../../text/printable.js";
import { styled } from "../io.js";
import type { Session } from "../session.js";
import { wrap } from "../views/text.js";
import { choose, type Command } from "./command.js";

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
  const { name, usage, aliases, summary, details } = findCommand(
    subject,
    Object.values(groups).flat(),
  );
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
    `See \`help COMMAND\`, \`help addresses\` and \`help expressions\`. Any unambiguous prefix will do, and
short forms are gdb's: b is break, d is delete, n is next. At the prompt, Tab completes and an
empty line repeats a step. # starts a comment.`,
  );
}
