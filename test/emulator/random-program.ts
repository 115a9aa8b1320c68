import { INSTRUCTIONS } from "../../emulator/instructions/table.js";
import { fromHalves } from "../../emulator/word.js";
import { instruction } from "./rig.js";

// Word numbers, which are also physical addresses. Pointers lead only forwards, so every chain ends.
export const CODE = 0o4000;
const PAIRS = 0o4400;
const POINTERS = 0o4500;
export const TALLIES = 0o4600;
const OPERANDS = 0o5200;
export const END = 0o6000;

/** Whole numbers below a limit, from a seed. */
export function generator(seed) {
  let state = seed | 0;
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return Math.floor(((state >>> 0) / 2 ** 32) * limit);
  };
  return { below, pick: (choices) => choices[below(choices.length)] };
}

/** X0 is for repeats and X1-X3 stay small, for indexing. Only the ap pair of bases is changed. */
const ORDINARY = INSTRUCTIONS.filter(
  ({ family, mnemonic }) =>
    /load|store|fixed|boolean|compare|shift|conversion|floating|base/.test(family) &&
    !/^(lreg|sreg|stt|ldb|ldcf|lbr.)$|xl?[0-356]$|(eap|eab|adb|stp|sbr)[1-7]$/.test(mnemonic),
);
const REPEATABLE = ORDINARY.filter(({ repeatable }) => repeatable);
const TRANSFERS = "tra tze tnz tmi tpl trc tnc ttf tov tsx7 tsb0".split(" ");

/**
 * Writes `length` random statements at CODE, with indirect chains, tallies, xed, repeats and forward
 * transfers, and then the words in `ending`. Segment 2, for bp, lp and ITS pairs, must map core as it is.
 * Each of `extras` makes a further kind of statement from an operand's address.
 */
export function writeRandomProgram(machine, { below, pick }, length, ending, extras = []) {
  const word = () => pick([0, 1, 2 ** 35, 2 ** 36 - 1, below(2 ** 18), 0]) || below(2 ** 32) * 16;
  const operand = () => OPERANDS + below(64);
  const index = () => pick([0, 0, 0o11, 0o12, 0o13]);
  const tallyAddress = (first) => TALLIES + first + below(16);
  const plainTally = () => [tallyAddress(0), pick([0o51, 0o56, 0o54, 0o53, 0o44])];
  const pointerAfter = (n) => [POINTERS + n + 1 + below(62 - n), pick([0o20, 0o20, 0o60, 0o71])];

  for (let at = 0o5000; at < END; at++) machine.write(at, word());
  for (let n = 0; n < 64; n++) {
    const kind = below(n < 56 ? 4 : 2);
    const [y, tag] = kind > 1 ? pointerAfter(n + 1) : kind ? plainTally() : [operand(), index()];
    if (n % 2 === 0 && below(3) === 0) machine.write(POINTERS + n++, fromHalves(2, 0o43));
    machine.write(POINTERS + n, fromHalves(y, tag));
  }
  for (let n = 0; n < 16; n++) {
    const tally = () => pick([1, 2, 4095, 100]) << 6;
    const character = pick([below(6), 0o40 + below(4)]);
    machine.write(TALLIES + n, fromHalves(operand(), tally() | below(4)));
    machine.write(TALLIES + 16 + n, fromHalves(operand(), tally() | character));
    machine.write(TALLIES + 32 + n, fromHalves(POINTERS + 16 + below(32), tally() | 0o20));
  }

  const ordinary = () => {
    const [y, tag] = pick([
      () => [operand(), index()],
      () => [operand(), index()],
      () => [(2 << 15) | operand(), 0o100 | index()],
      () => [below(2 ** 18), pick([3, 7])],
      () => pointerAfter(-1),
      plainTally,
      () => [tallyAddress(16), pick([0o50, 0o52, 0o45])],
      () => [tallyAddress(32), pick([0o55, 0o57])],
    ])();
    const { mnemonic, tagIsData, illegalModifiers } = pick(ORDINARY);
    if (tagIsData) return instruction(mnemonic, operand(), below(64));
    const refused = illegalModifiers.length > 0 && [3, 7, 0o50, 0o52, 0o45].includes(tag);
    return refused && below(10) > 0 ? ordinary() : instruction(mnemonic, y, tag);
  };
  for (let n = 0; n < 64; n++) {
    const nested = n < 32 && below(8) === 0;
    machine.write(PAIRS + n, nested ? instruction("xec", PAIRS + 32 + n) : ordinary());
  }

  const origin = 1 + below(END);
  const code = [instruction("eab3", 2), instruction("eab5", 2), instruction("eab4", origin)];
  const starts = [];
  const perhapsBased = (mnemonic, y, tag) =>
    below(2)
      ? instruction(mnemonic, y, tag)
      : instruction(mnemonic, (4 << 15) | ((y - origin) & 0o77777), 0o100 | tag);
  const repeated = (n) => {
    const [y, kind] = below(4) ? [operand(), 0] : [POINTERS + 56, 0o20];
    return perhapsBased(pick(REPEATABLE).mnemonic, y, kind | 0o10 | n);
  };
  const repeat = (mnemonic, delta, ...body) => {
    if (mnemonic === "rpd" && code.length % 2 === 0) code.push(instruction("nop"));
    const control = ((1 + below(5)) << 10) | (below(4) << 8) | 0o200 | ((1 << below(12)) & 0o177);
    code.push(instruction(mnemonic, control, delta), ...body);
    code.push(instruction("eax1", below(4)), instruction("eax2", below(4)));
  };
  const transfers = [];
  while (starts.length < length) {
    starts.push(CODE + code.length);
    const kind = below(20);
    if (kind === 0) repeat("rpt", below(2), repeated(1));
    else if (kind === 1) repeat("rpd", below(2), repeated(1), repeated(2));
    else if (kind === 2) repeat("rpl", 0, perhapsBased("cmpa", POINTERS + below(32), 0o11));
    else if (kind <= 4) code.push(instruction(pick(["xec", "xed"]), PAIRS + below(64)));
    else if (kind === 5) code.push(instruction(`eax${1 + below(3)}`, below(4)));
    else if (kind <= 7) transfers.push([code.push(0) - 1, starts.length + below(2)]);
    else if (kind === 8 && extras.length > 0) code.push(...pick(extras)(operand()));
    else code.push(ordinary());
  }
  for (const [at, to] of transfers) {
    code[at] = instruction(pick(TRANSFERS), starts[to] ?? CODE + code.length);
  }
  machine.load(CODE, [...code, ...ending]);
}
