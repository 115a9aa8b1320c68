import { FRACTIONS, POWERS } from "../instructions/arithmetic.js";

/** A character's place in a word, as in a tally word's tag: bit 30 for 9 bits, 33-35 the position. */
export const enum Character {
  NineBit = 0o40,
  Position = 0o07,
}

export function charactersPerWord(place: number): number {
  return place & Character.NineBit ? 4 : 6;
}

function sizeOf(place: number): number {
  return place & Character.NineBit ? 2 ** 9 : 2 ** 6;
}

/** How many bits lie to the right of the character. */
function shiftOf(place: number): number {
  const after = charactersPerWord(place) - 1 - (place & Character.Position);
  return (place & Character.NineBit ? after * 9 : after * 6) & 31;
}

export function characterOf(word: number, place: number): number {
  return Math.floor(word * FRACTIONS[shiftOf(place)]) & (sizeOf(place) - 1);
}

/** The word with one character replaced by the low bits of `value`. */
export function withCharacter(word: number, place: number, value: number): number {
  return word + ((value & (sizeOf(place) - 1)) - characterOf(word, place)) * POWERS[shiftOf(place)];
}
