/** Replay tokens. docs/explorer.md gives the format. */

import { createHash } from "node:crypto";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { InputError } from "../../text/diagnostic.js";
import { MachineError, resolveOptions, type MachineOptions } from "../../emulator/options.js";
import type { Identity } from "./identity.js";
import { isEvent, Moves, type Turn } from "./schedule.js";

/** Raise this for any change, and go on reading the old. */
const FORMAT = 1;
const CHECKSUM_BYTES = 4;
const MOST_BYTES = 2 ** 23;

/** What the explorer found at the end of a schedule: it ended, it never can, or it was cut short. */
const FINISHES = ["end", "loop", "cut"] as const;
export type Finish = (typeof FINISHES)[number];

export interface Token extends Identity {
  machine: MachineOptions;
  finish: Finish;
  turns: Turn[];
}

export function formatToken({ program, supervisor, machine, finish, turns }: Token): string {
  const numbers = [
    program,
    supervisor,
    machine.cpus,
    machine.controllers,
    machine.wordsPerController / 1024,
    machine.interleave,
    Number(machine.priority === "strict"),
    machine.associativeRegisters,
    Number(machine.timer === "cycles"),
    ...machine.faultBases.map((base) => base / 1024),
    FINISHES.indexOf(finish),
    ...turns.flatMap(({ move, moments }) => (isEvent(move) ? [move] : [move, moments])),
  ];
  const body = deflateRawSync(Buffer.from(numbers.flatMap(bytesOf)), { level: 9 });
  return `r${FORMAT}-${Buffer.concat([body, checksum(body)]).toString("base64url")}`;
}

export function parseToken(text: string): Token {
  const [, format, encoded] = /^r([1-9]\d*)-(.*)$/s.exec(text.trim()) ?? [];
  if (!format) throw new InputError("that is not a replay token: `ge645 explore` prints them");
  if (Number(format) > FORMAT) throw new InputError("the replay token is from a newer version");
  const bytes = Buffer.from(encoded, "base64url");
  const body = bytes.subarray(0, -CHECKSUM_BYTES);
  if (Buffer.concat([body, checksum(body)]).toString("base64url") !== encoded) throw damaged();
  try {
    return tokenFrom(numbersIn(inflate(body)));
  } catch (error) {
    throw error instanceof MachineError ? damaged() : error;
  }
}

function tokenFrom(numbers: number[]): Token {
  let at = 0;
  const next = (): number => {
    if (at >= numbers.length) throw damaged();
    return numbers[at++];
  };
  const [program, supervisor, cpus] = [next(), next(), next()];
  const machine = resolveOptions({
    cpus,
    controllers: next(),
    wordsPerController: next() * 1024,
    interleave: next(),
    priority: next() ? "strict" : "oldest",
    associativeRegisters: next(),
    timer: next() ? "cycles" : "clock",
    faultBases: Array.from({ length: Math.min(cpus, Moves.gioc) }, () => next() * 1024),
  });
  const finish = FINISHES.at(next());
  if (!finish) throw damaged();
  const turns: Turn[] = [];
  while (at < numbers.length) {
    const move = next();
    if ((move >= cpus && move < Moves.gioc) || move >= Moves.timer + cpus) throw damaged();
    turns.push({ move, moments: isEvent(move) ? 1 : next() });
  }
  return { program, supervisor, machine, finish, turns };
}

function damaged(): InputError {
  return new InputError("the replay token is damaged: was all of it copied?");
}

function checksum(body: Buffer): Buffer {
  return createHash("sha256").update(body).digest().subarray(0, CHECKSUM_BYTES);
}

function inflate(body: Buffer): Buffer {
  try {
    return inflateRawSync(body, { maxOutputLength: MOST_BYTES });
  } catch {
    throw damaged();
  }
}

/** Seven bits to a byte, lowest first. The top bit says that more follow. */
function bytesOf(number: number): number[] {
  return number < 128 ? [number] : [128 + (number % 128), ...bytesOf(Math.floor(number / 128))];
}

function numbersIn(bytes: Buffer): number[] {
  const numbers: number[] = [];
  let [number, scale] = [0, 1];
  for (const byte of bytes) {
    number += (byte % 128) * scale;
    scale *= 128;
    if (!Number.isSafeInteger(number)) throw damaged();
    if (byte >= 128) continue;
    numbers.push(number);
    [number, scale] = [0, 1];
  }
  if (scale > 1) throw damaged();
  return numbers;
}
