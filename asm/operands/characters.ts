import type { Assembly } from "../assembly.js";
import { nameCharacter } from "../../text/printable.js";

export interface CharacterSet {
  name: string;
  bits: number;
  /** A character's code, or -1. */
  code(character: string): number;
}

const BCD_ORDER = "0123456789[#@:>? ABCDEFGHI&.](<\\^JKLMNOPQR-$*);'+/STUVWXYZ_,%=\"!";

export const ASCII: CharacterSet = {
  name: "ASCII",
  bits: 9,
  code: (character) => (character <= "\x7f" ? character.charCodeAt(0) : -1),
};

export const BCD: CharacterSet = {
  name: "BCD",
  bits: 6,
  code: (character) => (character <= "\x7f" ? BCD_ORDER.indexOf(character.toUpperCase()) : -1),
};

/** The 4-bit set of `ac4` keeps the low bits of the ASCII codes. */
export const DIGITS: CharacterSet = {
  name: "4-bit",
  bits: 4,
  code: (character) => (character >= " " && character <= "?" ? character.charCodeAt(0) & 15 : -1),
};

/** The codes of text that starts at `at` in the current line. */
export function encode(
  { reporter }: Assembly,
  set: CharacterSet,
  text: string,
  at: number,
): number[] {
  const characters = [...text];
  const codes = characters.map((character) => set.code(character));
  const bad = characters[codes.indexOf(-1)];
  if (bad === undefined) return codes;
  reporter.error(
    `the 645's ${set.name} character set has no ${nameCharacter(bad)}`,
    at + text.indexOf(bad),
  );
  return codes.fill(0);
}

/** Packs codes from the left, filling the last word with zeros. */
export function pack(codes: number[], bits: number): number[] {
  const perWord = 36 / bits;
  const words = new Array<number>(Math.ceil(codes.length / perWord)).fill(0);
  codes.forEach((code, i) => {
    words[Math.floor(i / perWord)] += code * 2 ** (36 - bits * ((i % perWord) + 1));
  });
  return words;
}
