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

/** The value of the character's lowest bit. */
function weightOf(place: number): number {
  const after = charactersPerWord(place) - 1 - (place & Character.Position);
  return 1 << (after * (place & Character.NineBit ? 9 : 6));
}

export function characterOf(word: number, place: number): number {
  return Math.floor(word / weightOf(place)) & (sizeOf(place) - 1);
}

/** The word with one character replaced by the low bits of `value`. */
export function withCharacter(word: number, place: number, value: number): number {
  return word + ((value & (sizeOf(place) - 1)) - characterOf(word, place)) * weightOf(place);
}
