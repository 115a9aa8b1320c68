/** Reads the handlers of event-call channels, for the monitor and for reports. */

import { signed, upper } from "../../emulator/word.js";
import type { Supervisor } from "./supervisor.js";
import { formatChannel, type ChannelInfo, type ProcessInfo } from "./tables.js";

export interface Handler {
  name: string;
  ring: number;
  priority: number;
  masked: boolean;
}

/** None for a wait channel. */
export function handlerOf(supervisor: Supervisor, channel: ChannelInfo): Handler | undefined {
  if (!channel.calls) return undefined;
  const { at, tables, symbols } = supervisor;
  const { ring, index } = channel.calls;
  const owner = tables.processes().find(({ id }) => id === channel.owner);
  const half = (segment: number, word: number): number =>
    upper(supervisor.read({ segment, word }, owner));
  const entry = 64 * half(at("seg.stack"), at("stack.handlers")!) + index * at("handler.size")!;
  const word = (offset: number): number => {
    const address = entry + offset;
    const segment = at("seg.core") + Math.floor(address / 2 ** 18);
    return supervisor.read({ segment, word: address % 2 ** 18 }, owner);
  };
  const procedure = at("handler.procedure")!;
  return {
    name: symbols.nameOf({ segment: upper(word(procedure)), word: upper(word(procedure + 1)) }),
    ring,
    priority: signed(word(at("handler.priority")!)),
    masked: half(at("seg.stack") + ring, at("stack.calls")!) !== 0,
  };
}

/** What to add, of a process that is blocked, about its call channels. */
export function describeHandlers(supervisor: Supervisor, { id }: ProcessInfo): string {
  const own = supervisor.tables.channels().filter(({ owner, calls }) => owner === id && calls);
  const texts = own.map((channel) => {
    const { name, masked } = handlerOf(supervisor, channel)!;
    const isPending = channel.count > 0 || channel.events.length > 0;
    const state = masked ? ", masked" : isPending ? ", which cannot be called in this wait" : "";
    return `channel ${formatChannel(channel.name)} has ${isPending ? "an" : "no"} event for ${name}${state}`;
  });
  return texts.map((text) => `; ${text}`).join("");
}
