// Small programs under the supervisor, whose processes meet in every way that it offers.

import fc from "fast-check";

const word = fc.constantFrom("x", "y");
const add = (w) => `lda ${w}; ada 1,dl; sta ${w}`;
/** Makes what a process has seen part of the outcome. */
const note = (w) => `lda seen+@; als 9; ada ${w}; sta seen+@`;
const within = (lock, text) => `lock ${lock}; ${text}; unlock ${lock}`;

/** In each, `@` becomes the process's number from 0, and `#` a number for labels of its own. */
const plain = [
  word.map(add),
  word.map((w) => `aos ${w}`),
  word.map(note),
  fc.constant("szn x; tze *+2; aos y"),
  // What was read lives on only in a register, or in the stack, while another shared word is used.
  fc.constant("ldq x; aos y; stq seen+@"),
  fc.constant(`lda y; sta kept; lda 0,dl; aos x; invoke hcs$yield; ${note("kept")}`),
];

const limited = (seconds) =>
  `point pointer,door; invoke locker$wait,pointer,=o400000000000,=${seconds},code
   ${note("code")}; szn code; tnz l#; ${add("x")}; unlock door; l#: nop`;

const locking = [
  word.map((w) => within("door", add(w))),
  word.map((w) => `ldq ${w}; ${within("door", "adq 1,dl; stq x")}`),
  fc.constantFrom(within("door", within("gate", "aos y")), within("gate", within("door", "nop"))),
  fc.constantFrom(limited(0), limited(1)),
];

const sleeping = [
  fc.constantFrom("sleep =1000", "sleep =2000"),
  word.map((w) => `lda ${w}; sleep =1000; ada 1,dl; sta ${w}`),
  word.map((w) => `l#: szn ${w}; tnz m#; aos y; sleep =1500; m#: nop`),
];

const signal = "lda @+1,dl; ldq x; staq pointer; invoke ecm$set_event,=2,channel,pointer,code";
const message = `${note("event+message.id")}; ${note("event+message.id+1")}`;
const receiving = [
  fc.constant(`invoke wc$wait,channels,event,code; ${message}`),
  fc.constant(`invoke wc$test_event,channel,event,kept,code; ${note("kept")}`),
  fc.constant("invoke ecm$cutoff,channel,code"),
];

const controlling = [
  fc.constant("invoke hcs$destroy,child,code"),
  word.map((w) => `invoke hcs$quit,child,code; ${note(w)}; invoke hcs$restart,child,code`),
  fc.constant(`invoke hcs$process_state,child,code; ${note("code")}`),
  fc.constant("await child; sta code"),
];

/** What the first process may do, and what the others may. */
export const FAMILIES = {
  plain: [plain, [...plain, word.map((w) => `szn ${w}; tze *+2; drl`)]],
  locking: [locking, locking],
  sleeping: [sleeping, sleeping],
  signalling: [receiving, [fc.constant(`${signal}; ${note("code")}`)]],
  controlling: [controlling, [...plain, locking[0], sleeping[0]]],
};

export const WATCHED = "x-seen+2";

/** The first of the bodies is the main process's, which starts the rest. */
export function programOf(bodies) {
  const code = bodies.map((body, n) => `p${n}: ${n ? "save" : "null"}; ${body}; return`);
  const spawns = bodies.slice(1).map((_, n) => `spawn p${n + 1},child`);
  const hasChannel = bodies.some((body) => body.includes("channel"));
  return `tempd pointer,event(3); temp child,code,kept
    shared s; channels: dec 1,0; channel: bss ,2; door: bss ,4; gate: bss ,4
    x: dec 0; y: dec 0; seen: bss ,3; sharedend
    main: save; ${hasChannel ? "invoke ecm$create_ev_chn,channel,=v36/mode.queue,code" : "null"}
    ${spawns.join("; ")}
    ${code.map((text, n) => text.replaceAll("@", String(n))).join("\n")}`;
}

/** Each process has one piece from the family, and at most so many plain ones on each side. */
export function randomProgram(family, processes, padding) {
  const some = fc.array(fc.oneof(...plain), { maxLength: padding });
  const body = (n) =>
    fc
      .tuple(some, fc.oneof(...FAMILIES[family][Math.min(n, 1)]), some)
      .map((pieces) => pieces.flat().join("; ").replaceAll("#", String(n)));
  return fc.tuple(...Array.from({ length: processes }, (_, n) => body(n))).map(programOf);
}
