/** What each instruction does, in a line. The processor never loads this: it is for people. */

import { BASE_NAMES, type Instruction } from "./instruction.js";

type Meanings = Record<string, string>;

/** A register's letters in a mnemonic, its name, and the operand that goes with it. */
const REGISTERS = {
  a: ["A", "the operand"],
  q: ["Q", "the operand"],
  aq: ["AQ", "the operand pair"],
  xN: ["Xn", "the operand's upper half"],
};

/** One meaning for each register that can follow a stem. The table decides which of them exist. */
function eachRegister(stem: string, say: (register: string, operand: string) => string): Meanings {
  return Object.fromEntries(
    Object.entries(REGISTERS).map(([letters, [name, operand]]) => [
      stem + letters,
      say(name, operand),
    ]),
  );
}

function boolean(stem: string, verb: string): Meanings {
  return {
    ...eachRegister(stem, (r, y) => `${verb} ${y} into ${r}`),
    ...eachRegister(`${stem}s`, (r, y) => `${verb} ${r} into ${y}, indivisibly`),
  };
}

function shifts(letter: string, r: string): Meanings {
  const count = "by as many bits as the address says";
  return {
    [`${letter}ls`]: `Shift ${r} left ${count}; carry if the sign ever changes`,
    [`${letter}rs`]: `Shift ${r} right ${count}, keeping its sign`,
    [`${letter}rl`]: `Shift ${r} right ${count}, bringing in zeros`,
    [`${letter}lr`]: `Rotate ${r} left ${count}`,
  };
}

/** `prefix` is "d" for double precision. */
function floating(prefix: string, y: string): Meanings {
  return {
    [`${prefix}fld`]: `Load EAQ from ${y}`,
    [`${prefix}fst`]: `Store EAQ in ${y}, dropping the bits that do not fit`,
    [`${prefix}fad`]: `Add ${y} to EAQ`,
    [`${prefix}ufa`]: `Add ${y} to EAQ, and do not normalize`,
    [`${prefix}fsb`]: `Subtract ${y} from EAQ`,
    [`${prefix}ufs`]: `Subtract ${y} from EAQ, and do not normalize`,
    [`${prefix}fmp`]: `Multiply EAQ by ${y}`,
    [`${prefix}ufm`]: `Multiply EAQ by ${y}, and do not normalize`,
    [`${prefix}fdv`]: `Divide EAQ by ${y}`,
    [`${prefix}fdi`]: `Divide ${y} by EAQ, into EAQ`,
    [`${prefix}fcmp`]: `Compare EAQ with ${y}: zero if equal, negative if EAQ is less`,
    [`${prefix}fcmg`]: `Compare EAQ with ${y}, ignoring both signs`,
  };
}

/** N stands for the digit of a mnemonic, and "Xn" or "base n" for the register that it picks. */
const MEANINGS: Meanings = {
  ...eachRegister("ld", (r, y) => `Load ${r} from ${y}`),
  ...eachRegister("lc", (r, y) => `Load ${r} with minus ${y}`),
  ...eachRegister("ea", (r) => `Put the address itself in ${r}'s upper half, and clear the lower`),
  eaxN: "Put the address itself in Xn",
  lxlN: "Load Xn from the operand's lower half",
  ldi: "Load the indicators from the operand's lower half",
  lreg: "Load X0-X7, A, Q and E from a block of eight words",

  ...eachRegister("st", (r, y) => `Store ${r} in ${y}`),
  ...eachRegister("stc", (r) => `Store those 6-bit characters of ${r} that the tag picks`),
  ...eachRegister("stb", (r) => `Store those 9-bit characters of ${r} that the tag picks`),
  sxlN: "Store Xn in the operand's lower half",
  stz: "Store zero",
  stac: "If the operand is zero, store A there, indivisibly; the zero indicator says that it did",
  sti: "Store the indicators in the operand's lower half",
  stc1: "Store IC + 1 in the upper half and the indicators in the lower",
  stc2: "Store IC + 2 in the operand's upper half",
  stt: "Store the timer in bits 0-23",
  sreg: "Store X0-X7, A, Q, E and the timer in a block of eight words",

  ...eachRegister("ad", (r, y) => `Add ${y} to ${r}`),
  ...eachRegister("adl", (r, y) => `Add ${y} to ${r}, unsigned: it never overflows`),
  ...eachRegister("awc", (r, y) => `Add ${y} to ${r}, and 1 more if carry is on`),
  ...eachRegister("as", (r, y) => `Add ${r} to ${y}, indivisibly`),
  ...eachRegister("sb", (r, y) => `Subtract ${y} from ${r}`),
  ...eachRegister("sbl", (r, y) => `Subtract ${y} from ${r}, unsigned: it never overflows`),
  ...eachRegister("swc", (r, y) => `Subtract ${y} from ${r}, and 1 more if carry is off`),
  ...eachRegister("ss", (r, y) => `Replace ${y} with ${r} minus it, indivisibly`),
  adl: "Add the operand, one signed word, to AQ",
  aos: "Add 1 to the operand, indivisibly",
  neg: "Negate A",
  negl: "Negate AQ",
  mpy: "Multiply Q by the operand, into AQ",
  mpf: "Multiply A by the operand as fractions, into AQ",
  div: "Divide Q by the operand: the quotient goes to Q and the remainder to A",
  dvf: "Divide AQ by the operand as fractions: the quotient goes to A and the remainder to Q",

  ...boolean("an", "AND"),
  ...boolean("or", "OR"),
  ...boolean("er", "Exclusive-OR"),

  ...eachRegister(
    "cmp",
    (r, y) => `Compare ${r} with ${y}: zero if equal, negative if less, no carry if less unsigned`,
  ),
  ...eachRegister("can", (r, y) => `Set zero and negative from ${r} AND ${y}`),
  ...eachRegister("cna", (r, y) => `Set zero and negative from ${r} AND NOT ${y}`),
  cwl: "Set zero if the operand lies between A and Q, inclusive; negative and carry as `cmpq` does",
  cmg: "Compare A with the operand, ignoring both signs: zero if equal, negative if A is less",
  cmk: "Set zero if A and the operand agree in every bit that is 0 in Q",
  szn: "Set zero and negative from the operand",

  ...shifts("a", "A"),
  ...shifts("q", "Q"),
  ...shifts("l", "AQ"),
  bcd: "Make a decimal digit: divide 8 times A by the operand, shift that into Q, and keep the rest in A",
  gtb: "Turn A from Gray code into binary",

  ...floating("", "a floating word"),
  ...floating("d", "a floating pair"),
  fstr: "Store EAQ in a floating word, rounded",
  fszn: "Set zero and negative from a floating word",
  fneg: "Negate EAQ",
  fno: "Normalize EAQ, mending a fixed-point overflow if that indicator is on",
  lde: "Load E from the operand's bits 0-7",
  ade: "Add the operand's bits 0-7 to E",
  ste: "Store E in bits 0-7, and clear the rest of the upper half",

  tra: "Jump",
  tss: "Jump by appending, checked as if from slave mode",
  tsxN: "Jump to a subroutine, leaving the return address in Xn",
  tsbN: "Jump to a subroutine, leaving the return address in base n and the base it links to",
  tze: "Jump if zero is on: after a comparison, if equal",
  tnz: "Jump if zero is off: after a comparison, if not equal",
  tmi: "Jump if negative is on: after a comparison, if the register is less, signed",
  tpl: "Jump if negative is off: after a comparison, if the register is greater or equal, signed",
  tnc: "Jump if carry is off: after a comparison, if the register is less, unsigned",
  trc: "Jump if carry is on: after a comparison, if the register is greater or equal, unsigned",
  ttf: "Jump if tally runout is off",
  tov: "Jump if overflow is on, and turn it off",
  teo: "Jump if exponent overflow is on, and turn it off",
  teu: "Jump if exponent underflow is on, and turn it off",
  ret: "Jump to the address in the operand's upper half, and load the indicators from its lower",
  rtcd: "Return through a pair that `stcd` stored, and load the indicators from it",

  nop: "Form the address, and do nothing with it",
  mme: "Raise the fault master mode entry 1",
  ...Object.fromEntries(
    [2, 3, 4].map((n) => [`mme${n}`, `Raise the fault master mode entry ${n}`]),
  ),
  drl: "Raise the derail fault",
  xec: "Run the operand as an instruction",
  xed: "Run the operand pair as two instructions, with no interrupt between them",
  rpt: "Repeat the next instruction, stepping its index register, until a count or a condition ends it",
  rpd: "Repeat the next two instructions, as `rpt` does one",
  rpl: "Repeat the next instruction along a linked list",
  dis: "Wait for an interrupt, a connect, a timer runout or a shutdown, even if inhibited",
  ldt: "Load the timer from the operand's bits 0-23",
  rsw: "Read the data switches into A",
  scu: "Store the six-word snapshot of the last fault or interrupt",
  rcu: "Go on from a six-word snapshot",

  eapN: "Point base n, and the base it links to, at the address: its word and its segment",
  eabN: "Put the address's word number in base n",
  adbN: "Add the operand's upper half to base n",
  lbrN: "Load base n, with its control bits",
  sbrN: "Store base n, with its control bits",
  stpN: "Store where base n points, as an ITS pair",
  ldb: "Load the eight bases from a block of eight words; slave mode skips the locked ones",
  stb: "Store the eight bases in a block of eight words",
  ldcf: "Load the bases' control bits from the top six bits of each 9-bit byte of a pair",
  stcd: "Store an ITS pair for IC + 2, with the indicators: the way back from a call",

  ldbr: "Load the DBR, and clear the associative memory",
  sdbr: "Store the DBR",
  cam: "Clear the associative memory",
  sam: "Store the associative memory in a block of 32 words",
  zam: "Store the oldest associative register in a pair",
  lam: "Load the oldest associative register from a pair",

  rmcm: "Read the addressed controller's interrupt and port masks into AQ",
  smcm: "Set the addressed controller's interrupt and port masks from AQ",
  smic: "Set the addressed controller's interrupt cells that A marks",
  cioc: "Send a connect to the port named in the operand's bits 33-35",
  rccl: "Read the clock into AQ, in microseconds",
  lacl: "Set the clock's alarm from AQ",
};

/** The name of an instruction's row in the manual: `ldxN` for `ldx3`. */
export function rowName({ mnemonic }: Instruction): string {
  return mnemonic.replace(/(?<=^(?!mme|stc).+)[0-7]$/, "N");
}

/** The meaning of an instruction's whole row, which says "Xn" or "base n". */
export function meaningOfRow(instruction: Instruction): string {
  return MEANINGS[rowName(instruction)];
}

/** One line with no full stop, such as "Load X3 from the operand's upper half". Mnemonics are in backquotes. */
export function meaningOf(instruction: Instruction): string {
  const n = Number(instruction.mnemonic.at(-1));
  return meaningOfRow(instruction)
    .replace("Xn", `X${n}`)
    .replace(/base n\b/, `base ${BASE_NAMES[n]}`);
}
