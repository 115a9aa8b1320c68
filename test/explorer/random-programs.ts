// Small bare programs that race in every way that the machine allows.

import fc from "fast-check";

const word = fc.constantFrom("x", "y", "z");
const small = fc.integer({ min: 1, max: 3 });

/** In each, `@` becomes the processor's number and `#` a number for labels of its own. */
const plain = [
  word.map((w) => `lda ${w}`),
  word.map((w) => `ldq ${w}`),
  word.map((w) => `sta ${w}`),
  word.map((w) => `stz ${w}`),
  word.map((w) => `aos ${w}`),
  word.map((w) => `lda ${w}; ada 1,dl; sta ${w}`),
  fc.tuple(word, small).map(([w, n]) => `lda ${n},dl; sta ${w}`),
  fc.tuple(word, small).map(([w, n]) => `lda ${n},dl; stac ${w}`),
  // Which words are shared then depends on the schedule.
  fc.tuple(word, word).map(([w, v]) => `szn ${w}; tze *+2; aos ${v}`),
  word.map((w) => `ldq ${w}; anq 1,dl; aos x,ql`),
  fc.constant("aos own+@"),
];

const unusual = [
  fc.constantFrom("ldaq x", "staq x", "lda 2,dl; ldq 3,dl; staq x"),
  fc.constantFrom("sta tally,id", "lda tally,id", "lda pointer,*", "eax0 y; stx0 pointer"),
  fc.constantFrom(
    "xec patch",
    "ldq other; stq patch",
    "ldq other; stq slot0",
    "ldq other; stq slot1",
  ),
  word.map((w) => `szn ${w}; tze *+2; drl`),
];

const waiting = [
  word.map((w) => `l#: szn ${w}; tze l#`),
  fc.constant("l#: szn x; tnz m#; szn y; tze l#; m#: nop"),
  word.map((w) => `lda 1,dl; l#: stac lock; tnz l#; lda ${w}; ada 1,dl; sta ${w}; stz lock`),
  fc.constant("lda 1,dl; l#: sta own+@; stz own+@; szn z; tze l#"),
];

const signalling = [
  fc.constantFrom("cioc =1", "cioc =2", "lda =o100000000000; smic 0", "dis"),
  fc.constantFrom("lda =o100000000000; smic far,*", "inhibit on; lda x; sta y; inhibit off"),
  fc.constantFrom("ldaq masked; smcm 32768*@", "ldaq unmasked; smcm 32768*@"),
];

/** The last lines are the vectors for a connect, and for cell 2 of the first two controllers. */
const DATA = `
  even; x: dec 0; y: dec 0; z: dec 0; lock: dec 0; queue: bss ,4; result: bss ,3
  own: bss ,3; tally: vfd 18/queue,12/9,6/0; pointer: arg x; far: arg 32768
  patch: aos x; other: aos z
  even; masked: oct 17,17; unmasked: oct 777774000017,777774000017
  org 12; aos y; nop
  org 68; aos z; nop; org 132; lda x; sta z`;

/** The words that make up an outcome. */
export const WATCHED = "x-own";

export const FAMILIES = { plain, unusual, waiting, signalling };

export function randomProgram(family, cpus, length) {
  const piece = fc.oneof(fc.oneof(...plain), fc.oneof(...FAMILIES[family]));
  const pieces = fc.array(piece, { minLength: 1, maxLength: length, size: "max" });
  return fc.array(pieces, { minLength: cpus, maxLength: cpus }).map((processors) => {
    const code = processors.map((list, cpu) => {
      const body = list.map((text, n) => text.replaceAll("#", `${cpu}_${n}`)).join("; ");
      const text = `start@: ${body}; slot@: sta result+@; dis; tra *-1`;
      return text.replaceAll("@", String(cpu));
    });
    return `org 2048; ${code.join("\n")}${DATA}`;
  });
}
