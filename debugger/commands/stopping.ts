/** The commands that set and manage breakpoints, watchpoints and catchpoints. */

import { InputError } from "../../text/diagnostic.js";
import { quote } from "../../text/printable.js";
import { splitFileAndLine, type Address } from "../../host/inspect/symbols.js";
import { isOwnName, parseAddress, parseCount, parseRange } from "../../host/inspect/addresses.js";
import type { Scope } from "../../host/inspect/addresses.js";
import type { Breakpoint } from "../breakpoints.js";
import { parseExpression } from "../../host/inspect/expression.js";
import type { Session } from "../session.js";
import { accessTo, arrivalAt, EVENTS, occurrenceOf, WATCH_KINDS } from "../triggers.js";
import type { Trigger, WatchKind } from "../triggers.js";
import { showTable } from "../views/text.js";
import { sourceName } from "../views/words.js";
import { parseCpu, parsePlace, type Arguments, type Command } from "./command.js";

export const FILTERS = "[cpu N] [process ID] [if CONDITION]";
const MOST_WATCHED = 2 ** 18;

/** An address that only filters follow. It may be a label that is spelt as a filter is. */
const LEADING_ADDRESS = new RegExp(
  String.raw`^(?:(?:${WATCH_KINDS.join("|")})\s+)?(\w+)\S*(?=$|\s+(?:if\b|(?:cpu|thread|process)\s+\d))`,
);

/** Splits `WHAT [cpu N] [process ID] [if CONDITION]`. */
function parseFilters(
  session: Session,
  text: string,
): { what: string; cpu?: number; process?: number; condition?: string } {
  const [start = "", name] = LEADING_ADDRESS.exec(text) ?? [];
  const address = name && isOwnName(session.scope, name) ? start : "";
  const rest = text.slice(address.length);
  const [, head = rest, condition] = /^(.*?)(?:^|\s)if\b(.*)$/.exec(rest) ?? [];
  const filters: { cpu?: number; process?: number } = {};
  const what = head.replace(
    /(?:^|\s)(cpu|thread|process)\s+(\S+)/g,
    (_, kind: string, number: string) => {
      if (kind !== "process") filters.cpu = parseCpu(session, number);
      else {
        session.target.needSupervisor();
        filters.process = parseCount(number, "process", 1);
      }
      return "";
    },
  );
  return { what: (address + what).trim(), ...filters, condition };
}

function conditionOf(scope: Scope, text?: string): Breakpoint["condition"] {
  return text === undefined
    ? undefined
    : { text: text.trim(), expression: parseExpression(scope, text) };
}

function limitsOf({ cpu, process, condition, temporary, disabled }: Breakpoint): string {
  const limits = [
    cpu !== undefined && `cpu ${cpu}`,
    process !== undefined && `process ${process}`,
    condition && `if ${condition.text}`,
    temporary && "once",
    disabled && "disabled",
  ];
  return limits.filter(Boolean).join(", ");
}

/** Makes a trigger of the arguments. Its condition's names are looked up at `address`, if given. */
type TriggerParser = (session: Session, what: string) => { trigger: Trigger; address?: Address };

const atPlace: TriggerParser = (session, what) => {
  const address = parsePlace(session, what);
  return { trigger: arrivalAt(session.target, address), address };
};

const atEvent: TriggerParser = ({ target }, what) => {
  if (!isEvent(what)) {
    throw new InputError(`catch takes ${EVENTS.join(", ")}${what && `, not ${quote(what)}`}`);
  }
  const [event, ...name] = what.replace(/^\$/, "").split(/\s+/);
  return { trigger: occurrenceOf(target, event, name.join(" ").toLowerCase()) };
};

/** A program's label hides an event, as it does a register. */
const atEventOrPlace: TriggerParser = (session, what) => {
  if (!isEvent(what)) return atPlace(session, what);
  if (!isOwnName(session.scope, what)) return atEvent(session, what);
  session.notice(`This is the program's label ${what}; $${what} is the event.`);
  return atPlace(session, what);
};

/** gdb can watch a condition. Here a word is watched, and the condition comes after it. */
function refuseCondition(kind: WatchKind, text: string): never {
  const [, bracketed, name] = /\[(.+?)\]|([a-z_][\w.$|]*)/i.exec(text) ?? [];
  const command = kind === "change" ? "watch" : `watch ${kind}`;
  const condition = text.replace(/(?<![<>=!])=(?!=)/, "==");
  const cure = `${command} ${bracketed ?? name ?? "ADDRESS"} if ${condition}`;
  throw new InputError(`a watchpoint is on a word, and its condition follows: try \`${cure}\``);
}

function atAccess(usual: WatchKind): TriggerParser {
  return ({ target, scope, cpu }, what) => {
    const [first, ...rest] = what.split(/\s+/);
    const kind = WATCH_KINDS.find((known) => known === first && rest.length > 0);
    const range = kind ? rest.join(" ") : what;
    if (/[<>=]/.test(range) && !splitFileAndLine(range)) refuseCondition(kind ?? usual, range);
    const { start, count = 1 } = parseRange(scope, range);
    if (count > MOST_WATCHED)
      throw new InputError(`a watchpoint covers ${MOST_WATCHED} words at most`);
    return { trigger: accessTo(target, kind ?? usual, start, count, cpu) };
  };
}

function isEvent(text: string): boolean {
  return EVENTS.some((event) => event === text.replace(/^\$/, "").split(/\s/, 1)[0]);
}

function parseBreakpoint(
  session: Session,
  text: string,
  parse: TriggerParser,
): Breakpoint & { address?: Address } {
  const { what, condition, ...filters } = parseFilters(session, text);
  const { trigger, address } = parse(session, what);
  const scope = { ...session.scope, ...(address && { address }) };
  return { trigger, address, ...filters, condition: conditionOf(scope, condition) };
}

/** Where `until` and `advance` are to stop. */
export function parseDestination(session: Session, text: string): Breakpoint {
  if (text === "") throw new InputError(`an address is needed, or one of ${EVENTS.join(", ")}`);
  return parseBreakpoint(session, text, atEventOrPlace);
}

function setting(parse: TriggerParser, temporary = false): Command["run"] {
  return (session, { text }) => {
    const { address, ...parsed } = parseBreakpoint(session, text, parse);
    const breakpoint = { ...parsed, temporary };
    const { kind, description } = breakpoint.trigger;
    const details = [
      description,
      address && sourceName(session.target, address),
      limitsOf(breakpoint),
    ];
    const number = session.breakpoints.add(breakpoint);
    session.say(`${kind} ${number} is set: ${details.filter(Boolean).join(", ")}`);
  };
}

/** Those that the arguments name; all, if they name none. */
function chosen({ breakpoints }: Session, { words }: Arguments): Breakpoint[] {
  if (words.length === 0) return breakpoints.all;
  return words.map((word) => breakpoints.get(parseCount(word, "breakpoint")));
}

export function showBreakpoints(session: Session): void {
  const rows = session.breakpoints.all.map((breakpoint) => {
    const { number, trigger } = breakpoint;
    return [String(number), trigger.kind.toLowerCase(), trigger.description, limitsOf(breakpoint)];
  });
  if (rows.length === 0) session.say("There are no breakpoints.");
  else showTable(session, undefined, rows);
}

export const STOPPING: readonly Command[] = [
  {
    name: "break",
    aliases: ["b", "br"],
    usage: `[ADDRESS] ${FILTERS}`,
    summary: "stop before an instruction",
    details: `A stop halts every processor and selects the one that caused it. As in gdb, \`b\` is this, not boot.
  break locker$wait process 3
  break bank.alm:31 if x1 == 4
  break :31                  line 31 of the current file
  break 4010 cpu 1           a physical address`,
    run: setting(atPlace),
  },
  {
    name: "tbreak",
    usage: `[ADDRESS] ${FILTERS}`,
    summary: "stop before an instruction, once",
    run: setting(atPlace, true),
  },
  {
    name: "watch",
    usage: `[change|write|read|access] RANGE ${FILTERS}`,
    summary: "stop after a cycle that changes, writes or reads a word",
    details: `A read-alter-rewrite that alters nothing, such as a losing stac, is a read. Fetches do not count.
A word of a stack is watched in the selected process only.
  watch count if count > 5
  watch write 2000-2003 cpu 1`,
    keywords: WATCH_KINDS,
    run: setting(atAccess("change")),
  },
  {
    name: "rwatch",
    usage: `RANGE ${FILTERS}`,
    summary: "stop after a cycle that reads a word",
    run: setting(atAccess("read")),
  },
  {
    name: "awatch",
    usage: `RANGE ${FILTERS}`,
    summary: "stop after a cycle that reads or writes a word",
    run: setting(atAccess("access")),
  },
  {
    name: "catch",
    usage: `EVENT ${FILTERS}`,
    summary: "stop at each fault, error, interrupt or crossing",
    details: `  fault [NAME]  any fault, or one whose name holds NAME, such as derail
  error         any fault but directed 0 to 2, timer runout and connect
  interrupt     any interrupt
  crossing      a call to an inner ring, or the return from one`,
    keywords: EVENTS,
    run: setting(atEvent),
  },
  {
    name: "delete",
    aliases: ["d"],
    usage: "[N...]",
    summary: "delete these breakpoints, of any kind, or all of them",
    details: "As in gdb, `d` is this, not deposit.",
    run: (session, args) => session.breakpoints.delete(chosen(session, args)),
  },
  {
    name: "clear",
    aliases: ["nobreak"],
    usage: "[ADDRESS]",
    summary: "delete the breakpoints at an address",
    run({ target, scope, breakpoints }, { text }) {
      const address = target.describe(parseAddress(scope, text || "."));
      const there = breakpoints.all.filter(({ trigger }) => trigger.description === address);
      if (there.length === 0) throw new InputError(`there is no breakpoint at ${address}`);
      breakpoints.delete(there);
    },
  },
  {
    name: "disable",
    usage: "[N...]",
    summary: "switch these breakpoints off, or all of them",
    run: (session, args) => chosen(session, args).forEach((one) => (one.disabled = true)),
  },
  {
    name: "enable",
    usage: "[N...]",
    summary: "switch them on again",
    run: (session, args) => chosen(session, args).forEach((one) => (one.disabled = false)),
  },
];
