/** The tag of an instruction or indirect word: its kind in bits 30-31, its designator in 32-35. */

export const KIND_MASK = 0o60;

/** Register, register then indirect, indirect then tally, indirect then register. */
export const enum Kind {
  R = 0o00,
  RI = 0o20,
  IT = 0o40,
  IR = 0o60,
}

/** Whole tags. Those up to X7 are also the designators of RI and IR. */
export const enum Tag {
  n = 0o00,
  au = 0o01,
  qu = 0o02,
  du = 0o03,
  ic = 0o04,
  al = 0o05,
  ql = 0o06,
  dl = 0o07,
  x0 = 0o10,
  x7 = 0o17,
  f1 = 0o40,
  itb = 0o41,
  its = 0o43,
  sd = 0o44,
  scr = 0o45,
  f2 = 0o46,
  f3 = 0o47,
  ci = 0o50,
  i = 0o51,
  sc = 0o52,
  ad = 0o53,
  di = 0o54,
  dic = 0o55,
  id = 0o56,
  idc = 0o57,
}

const REGISTERS = "n au qu du ic al ql dl x0 x1 x2 x3 x4 x5 x6 x7".split(" ");
const TALLIES = "f1 itb - its sd scr f2 f3 ci i sc ad di dic id idc".split(" ");

/** The name of each tag: `x1` is R, `x1*` is RI, `*x1` is IR. Tag 42 has none. */
export const MODIFIER_NAMES: readonly (string | undefined)[] = [
  ...REGISTERS,
  ...REGISTERS.map((name) => `${name}*`),
  ...TALLIES.map((name) => (name === "-" ? undefined : name)),
  ...REGISTERS.map((name) => `*${name}`),
];

export function modifierTag(name: string): number | undefined {
  const tag = MODIFIER_NAMES.indexOf(name);
  return tag < 0 ? undefined : tag;
}

export function tagOf(word: number): Tag {
  return word & 0o77;
}

export function kindOf(tag: Tag): Kind {
  return tag & 0o60;
}

export function designatorOf(tag: Tag): Tag {
  return tag & 0o17;
}
