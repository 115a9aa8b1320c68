/** Replay tokens. docs/explorer.md gives the format. */

import { sha256 } from "@noble/hashes/sha2.js";
import { deflateSync } from "fflate";
import { InputError } from "../../text/diagnostic.js";
import { MachineError, resolveOptions, type MachineOptions } from "../../emulator/options.js";
import { decompress, fromBase64, joinBytes, toBase64 } from "../../host/bytes.js";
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
  return `r${FORMAT}-${seal(deflateSync(Uint8Array.from(numbers.flatMap(bytesOf)), { level: 9 }))}`;
}

export function parseToken(text: string): Token {
  const [, format, encoded] = /^r([1-9]\d*)-(.*)$/s.exec(text.trim()) ?? [];
  if (!format) throw new InputError("that is not a replay token: `ge645 explore` prints them");
  if (Number(format) > FORMAT) throw new InputError("the replay token is from a newer version");
  try {
    return tokenFrom(numbersIn(unseal(encoded)));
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

/** The compressed bytes and their checksum, in the base 64 of URLs. */
function seal(body: Uint8Array): string {
  const text = toBase64(joinBytes([body, sha256(body).subarray(0, CHECKSUM_BYTES)]));
  return text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function unseal(text: string): Uint8Array {
  try {
    const bytes = fromBase64(text.replaceAll("-", "+").replaceAll("_", "/"));
    const body = bytes.subarray(0, -CHECKSUM_BYTES);
    if (seal(body) === text) return decompress(body, "deflate", MOST_BYTES);
  } catch {
    // However it is wrong, the user can only copy it again.
  }
  throw damaged();
}

/** Seven bits to a byte, lowest first. The top bit says that more follow. */
function bytesOf(number: number): number[] {
  return number < 128 ? [number] : [128 + (number % 128), ...bytesOf(Math.floor(number / 128))];
}

function numbersIn(bytes: Uint8Array): number[] {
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
