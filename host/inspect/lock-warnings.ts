/** Misuses of the Locker that do not stop a run, from what the run has left in core. */

import type { ObjectSegment } from "../../asm/formats/object.js";
import { findObject } from "../link/layout.js";
import type { Pointer } from "../link/segments.js";
import { Code } from "./code.js";
import { whereLines, type WarningKind } from "./failures.js";
import { heedsStatus } from "./heeding.js";
import { heldLocks } from "./held-locks.js";
import type { Supervisor } from "./supervisor.js";
import { formatAddress, type Address } from "./symbols.js";
import type { LockNote } from "./tables.js";

/** A comment by which a program says that it means to do what would be warned of. */
const EXPECTS = /"\s*explore: expect (.*)/;

const SHARED = "a lock is four words in a shared block";
const CURES: Record<string, string> = {
  "locker.not_holder": "only the process that has locked it can unlock it, and only once",
  "locker.held_by_caller": "the process holds it already, and must unlock it first",
  "locker.bad_argument": "the time limit or the channel is not valid",
};

export interface LockWarning {
  message: string;
  at?: Address;
}

export function expectedKinds(objects: readonly ObjectSegment[]): WarningKind[] {
  const lines = objects.flatMap(({ files }) => files.flatMap(({ lines }) => lines));
  const words = lines.flatMap((line) => EXPECTS.exec(line)?.[1].split(/\W+/) ?? []);
  return (["lock", "race", "timing"] as const).filter((kind) => words.includes(kind));
}

export function statusNames({ contents }: Supervisor, status: number): string[] {
  // The user's own Locker need not have included the names.
  const names = findObject(contents.supervisor, "ecm")
    .symbols.filter(({ name, value }) => name.startsWith("locker.") && value & status)
    .map(({ name }) => name);
  return names.length > 0 || status === 0 ? names : [`status ${status}`];
}

export function unheededRefusal(
  supervisor: Supervisor,
  { process, status, lock }: Omit<LockNote, "caller">,
): string {
  const statuses = statusNames(supervisor, status);
  // A pointer that was no good is null, or the Locker is left pointing at its stack's copy of it.
  const isBad = statuses[0] === "locker.bad_argument" && lock.segment > supervisor.at("seg.stack");
  const call = isBad ? "a call" : `a call for ${supervisor.symbols.nameOf(lock)}`;
  const cure = isBad ? SHARED : (CURES[statuses[0]] ?? "test the status, as with tnz after lock");
  return (
    `the Locker refuses ${call} with ${statuses.join(" and ")}, and process ` +
    `${process} goes on just as if it had not; ${cure}`
  );
}

export function endsHolding(process: number, lock: string): string {
  return `process ${process} ends while it holds the lock ${lock}`;
}

export function lockWarnings(supervisor: Supervisor): LockWarning[] {
  const { symbols, tables, tape } = supervisor;
  const isMeant = ({ segment }: Pointer): boolean => {
    const program = tape.segments.find(({ number }) => number === segment)?.program;
    return !program || expectedKinds(program.objects).includes("lock");
  };
  const warning = (message: string, at?: Address): LockWarning => ({
    message: message + (at ? whereLines(at, undefined, symbols) : ""),
    at,
  });
  const slips = tables
    .lockNotes()
    .filter(({ caller }) => !isMeant(caller))
    .flatMap((note) => slipIn(supervisor, note) ?? []);
  // The unlock that follows a bad lock is the same slip.
  const isEcho = ({ isReset, lock }: Slip): boolean =>
    isReset && slips.some((other) => !other.isReset && other.lock === lock);
  const abandoned = heldLocks(supervisor).flatMap(({ lock, holder }) => {
    const end = tables.goodEnd(holder);
    if (!end || isMeant(lock)) return [];
    const message = `${endsHolding(holder, symbols.nameOf(lock))}; unlock it first`;
    return warning(message, end.at);
  });
  return [
    ...slips.filter((slip) => !isEcho(slip)).map(({ message, at }) => warning(message, at)),
    ...abandoned,
  ];
}

interface Slip extends Required<LockWarning> {
  lock: string;
  isReset: boolean;
}

function slipIn(supervisor: Supervisor, note: LockNote): Slip | undefined {
  const { caller, status, lock } = note;
  const { symbols, at } = supervisor;
  const { object, section } = symbols.sectionAt(caller)!;
  if (section.kind !== "text") return undefined;
  const code = new Code(supervisor, object);
  const callee = code.calleeAt(caller.word);
  if (callee?.segment !== "locker" || (status && heedsStatus(code, caller.word))) return undefined;
  const isStack = lock.segment >= at("seg.stack");
  const message = status
    ? unheededRefusal(supervisor, note)
    : `a lock in ${isStack ? "a stack" : "static storage"} keeps nobody out, since each process ` +
      `has its own copy; ${SHARED}`;
  return { message, at: caller, lock: formatAddress(lock), isReset: callee.name === "reset" };
}
