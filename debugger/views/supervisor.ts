/** The supervisor's tables, read out of core. */

import { octal } from "../../emulator/word.js";
import type { Pointer } from "../../host/link/segments.js";
import { handlerOf } from "../../host/inspect/handlers.js";
import { formatChannel, type ChannelInfo } from "../../host/inspect/tables.js";
import { MOST_FRAMES, type Frame } from "../../host/inspect/backtrace.js";
import { heldLocks } from "../../host/inspect/held-locks.js";
import type { Supervisor } from "../../host/inspect/supervisor.js";
import type { Session } from "../session.js";
import { sameAddress } from "../../host/inspect/target.js";
import { tidy } from "./position.js";
import { showTable } from "./text.js";
import { sourceName } from "./words.js";

export function showProcesses(session: Session): void {
  const supervisor = session.target.needSupervisor();
  const selected = session.target.processOf(session.cpu);
  const rows = supervisor.tables
    .processes()
    .map((process) => [
      `${process.id === selected ? "*" : " "} ${process.id}`,
      process.program?.name ?? "operator",
      String(process.ring),
      String(process.group),
      `${process.microseconds} us`,
      process.state === "running"
        ? `runs on cpu ${process.processor}`
        : supervisor.describeWait(process),
    ]);
  showTable(session, ["process", "program", "first ring", "group", "used", "state"], rows);
}

export function showLock(session: Session, zone: Pointer): void {
  const { target, cpu } = session;
  const supervisor = target.needSupervisor();
  target.locate(zone, cpu);
  const { holder, channel } = supervisor.lock(zone, target.process(target.processOf(cpu)));
  const gone = target.process(holder) ? "" : ", which is gone";
  const named = channel ? `channel ${formatChannel(channel)}` : "no channel named";
  const state = holder === 0 ? "is free" : `is held by process ${holder}${gone}, ${named}`;
  session.say(`The lock ${target.describe(zone)} ${state}.`);
  const blocked = supervisor.tables
    .processes()
    .filter(({ waits }) => waits?.for === "lock" && sameAddress(waits.lock, zone))
    .map(({ id }) => id);
  const queue = supervisor.tables.channels().find(({ name }) => String(name) === String(channel));
  const asked = (queue?.events ?? []).map(({ sender }) => sender).filter((id) => id !== 0);
  for (const id of new Set([...asked, ...blocked])) {
    const facts = [
      asked.includes(id) && "has asked to be signalled",
      blocked.includes(id) && "is blocked",
    ];
    session.say(`  process ${id} ${facts.filter(Boolean).join(" and ")}`);
  }
}

/** Those that are held or waited for. */
export function locksInUse(supervisor: Supervisor): Pointer[] {
  const awaited = supervisor.tables
    .processes()
    .flatMap(({ waits }) => (waits?.for === "lock" ? waits.lock : []));
  const zones = [...awaited, ...heldLocks(supervisor).map(({ lock }) => lock)];
  return zones.filter((zone, n) => zones.findIndex((one) => sameAddress(one, zone)) === n);
}

export function showLocks(session: Session): void {
  const locks = locksInUse(session.target.needSupervisor());
  if (locks.length === 0) session.say("No lock is held. `info lock ADDRESS` shows any one.");
  for (const zone of locks) showLock(session, zone);
}

export function showChannels(session: Session): void {
  const supervisor = session.target.needSupervisor();
  const channels = supervisor.tables.channels();
  if (channels.length === 0) return session.say("There are no event channels.");
  const contents = ({ mode, count, events }: ChannelInfo): string =>
    mode === "count"
      ? `${count} counted`
      : events
          .map(({ sender }) => (sender ? `from process ${sender}` : "from the clock"))
          .join(", ") || "none";
  const hasCalls = channels.some(({ calls }) => calls);
  const calls = (channel: ChannelInfo): string => {
    const handler = handlerOf(supervisor, channel);
    if (!handler) return "";
    const { name, ring, priority, masked } = handler;
    return `${name} in ring ${ring}, priority ${priority}${masked ? ", masked" : ""}`;
  };
  const rows = channels.map((channel) => [
    formatChannel(channel.name),
    String(channel.owner),
    `${channel.mode}${channel.cutOff ? ", cut off" : ""}`,
    String(channel.level),
    contents(channel),
    ...(hasCalls ? [calls(channel)] : []),
  ]);
  const heads = ["channel", "process", "mode", "level", "events"];
  showTable(session, hasCalls ? [...heads, "calls"] : heads, rows);
}

export function showAlarms(session: Session): void {
  const { machine } = session;
  const now = machine.system.clock.read(machine.time);
  const rows = session.target
    .needSupervisor()
    .tables.channels()
    .filter(({ due }) => due !== undefined)
    .sort((a, b) => a.due! - b.due!)
    .map(({ name, owner, due }) => [
      `${((due! - now) / 1e6).toFixed(6)} s`,
      formatChannel(name),
      String(owner),
    ]);
  if (rows.length === 0) session.say("No alarm is set.");
  else showTable(session, ["due in", "channel", "process"], rows);
}

export function showSegments(session: Session): void {
  const { target, cpu } = session;
  const rows = target.needSupervisor().tape.segments.map((segment) => {
    const { number, name, section, access } = segment;
    const physical = target.physical({ segment: number, word: 0 }, cpu);
    return [
      octal(number),
      name,
      segment.class,
      String(section.length),
      `${access.low}-${access.read}`,
      access.call > access.read ? `to ${access.call}` : "",
      `${physical === undefined ? "-" : octal(physical, 6)}${segment.private ? ", private" : ""}`,
    ];
  });
  showTable(session, ["segment", "name", "class", "words", "rings", "gates", "core"], rows);
}

export function showBacktrace(session: Session, frames: readonly Frame[]): void {
  const { target } = session;
  const rows = frames.map(({ address, ring, note }, n) => [
    `#${n}`,
    ...(ring === undefined ? [] : [`ring ${ring}`]),
    target.describe(address),
    sourceName(target, address),
    note ? `(${note})` : tidy(target.symbols.sourceAt(address)?.text ?? "").replace(/ {2}".*/, ""),
  ]);
  showTable(session, undefined, rows);
  if (frames.length === 0) session.say("The process has not begun.");
  if (frames.length >= MOST_FRAMES) session.notice("Older frames are left out.");
}
