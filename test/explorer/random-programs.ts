// Small bare programs that race in every way that the machine allows.

import fc from "fast-check";
import { CLOCK_START } from "../../emulator/memory/clock.js";

const pair = (n) => [Math.floor(n / 2 ** 36), n % 2 ** 36].map((word) => word.toString(8)).join();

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

const timed = [
  fc.constantFrom("ldt =o10000", "ldt =o20000", "ldt =o10000; dis"),
  fc.constantFrom("ldaq soon; lacl 0", "ldaq soon; lacl 0; dis", "ldaq past; lacl 0"),
  fc.constantFrom("inhibit on; lda x; sta y; inhibit off", "l#: szn z; tze l#"),
  word.map((w) => `szn ${w}; tze *+2; drl`),
];

const checking = [
  word.map((w) => `szn ${w}; tze *+2; drl`),
  word.map((w) => `lda 1,dl; sta ${w}; stz ${w}`),
  fc.constantFrom("ldq 2,dl; ldq 0,dl", "ldaq x", "lda 2,dl; ldq 3,dl; staq x"),
];

/** Ways to give way, some of which can go on for ever. */
const deferring = [
  word.map((w) => `l#: szn ${w}; tnz l#`),
  word.map((w) => `l#: szn ${w}; tze l#`),
  fc.tuple(word, word).map(([w, v]) => `lda 1,dl; l#: sta ${w}; stz ${w}; szn ${v}; tnz l#`),
  fc.tuple(word, word).map(([w, v]) => `lda 1,dl; l#: stz ${w}; sta ${w}; szn ${v}; tze l#`),
  fc.constant("lda 1,dl; l#: stac lock; tnz l#; stz lock"),
];

/** The last lines are the vectors: a connect, a runout, the alarm, and cell 2 of two controllers. */
const DATA = `
  even; x: dec 0; y: dec 0; z: dec 0; lock: dec 0; queue: bss ,4; result: bss ,3
  own: bss ,3; tally: vfd 18/queue,12/9,6/0; pointer: arg x; far: arg 32768
  patch: aos x; other: aos z
  even; masked: oct 17,17; unmasked: oct 777774000017,777774000017
  soon: oct ${pair(CLOCK_START + 20)}; past: oct 0,0
  org 12; aos y; nop; org 6; aos z; nop; org 64; lda x; sta z
  org 68; aos z; nop; org 132; lda x; sta z`;

/** The words that make up an outcome. */
export const WATCHED = "x-own";

export const FAMILIES = { plain, unusual, waiting, signalling, timed, checking, deferring };

/** With a body for each processor. */
export function fixedProgram(...bodies) {
  const code = bodies.map((body, cpu) =>
    `start@: ${body}; slot@: sta result+@; dis; tra *-1`.replaceAll("@", String(cpu)),
  );
  return `org 2048; ${code.join("\n")}${DATA}`;
}

export function randomProgram(family, cpus, length) {
  const piece = fc.oneof(fc.oneof(...plain), fc.oneof(...FAMILIES[family]));
  const body = fc
    .array(piece, { minLength: 1, maxLength: length, size: "max" })
    .map((list) => list.map((text, n) => text.replaceAll("#", `@_${n}`)).join("; "));
  return fc.array(body, { minLength: cpus, maxLength: cpus }).map((all) => fixedProgram(...all));
}

/** With nothing that counts, so that going round for ever comes back to a state. */
const finite = fc.oneof(
  word.map((w) => `stz ${w}`),
  word.map((w) => `lda 1,dl; sta ${w}`),
  word.map((w) => `lda ${w}`),
  fc.constantFrom("nop", "stz own+@"),
);

/** The way into a section and the way out. X1 is the processor's number, and X2 the next one's. */
const protocols = fc.constantFrom(
  ["nop", "nop"],
  ["lda 1,dl; l#: stac lock; tnz l#", "stz lock"],
  ["l#: szn lock; tnz l#; lda 1,dl; sta lock", "stz lock"],
  ["lda 1,dl; sta x,x1; l#: szn x,x2; tnz l#", "stz x,x1"],
  ["lda 1,dl; l#: stz x,x1; sta x,x1; szn x,x2; tnz l#", "stz x,x1"],
  ["l#: cmpx1 lock; tnz l#", "stx2 lock"],
  ["lda 1,dl; sta x,x1; stx2 lock; l#: szn x,x2; tze m#; cmpx2 lock; tze l#; m#: nop", "stz x,x1"],
);

/** All run one piece of code, with a section from `enter` to `leave`: once, or else for ever. */
export function randomProtocol(cpus, endless) {
  const some = (most) => fc.array(finite, { maxLength: most }).map((list) => list.join("; "));
  const parts = fc.tuple(protocols, some(1), some(1), some(1), fc.boolean(), fc.boolean());
  return parts.map(([[way, out], before, within, after, isShort, isOdd]) => {
    const starts = Array.from(
      { length: cpus },
      (_, n) => `start${n}: eax1 ${n}; eax2 ${(n + 1) % cpus}; tra top`,
    );
    const section = isShort ? "enter: null; leave: eax3 0" : `enter: nop; ${within}; leave: nop`;
    const body = `top: ${isOdd ? "nop" : "null"}; ${before}; ${way}; ${section}; ${out}; ${after}`;
    const code = `${body}; ${endless ? "tra top" : "dis"}; slot0: null; slot1: null`;
    return `org 2048; ${starts.join("; ")}; ${code.replaceAll("#", "").replaceAll("+@", ",x1")}${DATA}`;
  });
}
