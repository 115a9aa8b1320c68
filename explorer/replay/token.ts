/** Replay tokens. docs/explorer.md gives the format. */

import { deflateSync } from "fflate";
import { InputError } from "../../text/diagnostic.js";
import { MachineError, resolveOptions, type MachineOptions } from "../../emulator/options.js";
import { seal, unseal } from "../../host/bytes.js";
import type { Identity } from "./identity.js";
import { isEvent, Moves, type Turn } from "./schedule.js";

/** Raise this for any change, and go on reading the old. */
const FORMAT = 2;
const MOST_BYTES = 2 ** 23;

/**
 * What the explorer found at the end of a schedule: it ended, it never can, it goes on unscheduled, it
 * was an ordinary run with no schedule at all, or else it broke a check. Format 1 has the first three.
 */
const FINISHES = [
  ...["end", "loop", "cut", "plain"],
  ...["invariant", "exclusion", "starvation", "lock", "race"],
] as const;
export type Finish = (typeof FINISHES)[number];

/** Enough for a replay to look at the machine and say the same. `checks/claims.ts` reads it. */
export interface Claim {
  finish: Finish;
  details?: number[];
  /** The property, as the user gave it. */
  text?: string;
}

export interface Token extends Identity, Claim {
  machine: MachineOptions;
  turns: Turn[];
}

/** In the oldest format that can hold it. */
export function formatToken(token: Token): string {
  const { program, supervisor, machine, finish, turns, details = [], text = "" } = token;
  const isOld =
    FINISHES.indexOf(finish) < FINISHES.indexOf("plain") &&
    machine.sample === "pair" &&
    turns.every(({ move }) => move < Moves.quantum);
  const characters = Array.from(text, (character) => character.codePointAt(0)!);
  const added = [
    Number(machine.sample === "every"),
    ...(machine.seed === null ? [0] : [1, machine.seed]),
    ...[details, characters].flatMap((list) => [list.length, ...list]),
  ];
  const numbersOf = ({ move, moments, nanoseconds = 0 }: Turn): number[] =>
    move === Moves.wait ? [move, nanoseconds] : isEvent(move) ? [move] : [move, moments];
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
    ...(isOld ? [] : added),
    ...turns.flatMap(numbersOf),
  ];
  const body = deflateSync(Uint8Array.from(numbers.flatMap(bytesOf)), { level: 9 });
  return `r${isOld ? 1 : FORMAT}-${seal(body, saltOf(isOld ? 1 : FORMAT))}`;
}

export function parseToken(text: string): Token {
  const [, format, encoded] = /^r([1-9]\d*)-(.*)$/s.exec(text.trim()) ?? [];
  if (!format) throw new InputError("that is not a replay token: `ge645 explore` prints them");
  if (Number(format) > FORMAT) throw new InputError("the replay token is from a newer version");
  try {
    return tokenFrom(numbersIn(opened(encoded, Number(format))), Number(format));
  } catch (error) {
    throw error instanceof MachineError ? damaged() : error;
  }
}

function tokenFrom(numbers: number[], format: number): Token {
  let at = 0;
  const next = (): number => {
    if (at >= numbers.length) throw damaged();
    return numbers[at++];
  };
  const [program, supervisor, cpus] = [next(), next(), next()];
  let machine = resolveOptions({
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
  const list = (): number[] => Array.from({ length: Math.min(next(), numbers.length) }, next);
  const claim: Claim = { finish };
  if (format > 1) {
    const sample = next() ? "every" : "pair";
    machine = resolveOptions({ ...machine, sample, seed: next() ? next() : null });
    claim.details = list();
    claim.text = list()
      .map((code) => String.fromCodePoint(Math.min(code, 0x10ffff)))
      .join("");
  }
  const turns: Turn[] = [];
  while (at < numbers.length) {
    const move = next();
    const first = [Moves.quantum, Moves.timer, 0].find((one) => one <= move)!;
    const isGeneral = (move >= Moves.gioc && move < Moves.timer) || move === Moves.wait;
    if (!isGeneral && move - first >= cpus) throw damaged();
    if (move === Moves.wait) turns.push({ move, moments: 1, nanoseconds: next() });
    else turns.push({ move, moments: isEvent(move) ? 1 : next() });
  }
  return { program, supervisor, machine, turns, ...claim };
}

function damaged(): InputError {
  return new InputError("the replay token is damaged: was all of it copied?");
}

/** What is hashed after a token's bytes, so that one format cannot pass for another. */
function saltOf(format: number): number[] {
  return format === 1 ? [] : [format];
}

function opened(text: string, format: number): Uint8Array {
  try {
    return unseal(text, saltOf(format), MOST_BYTES);
  } catch {
    // However it is wrong, the user can only copy it again.
    throw damaged();
  }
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
