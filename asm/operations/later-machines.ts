/** Names from later Multics processors, so that an error can say what the 645 has instead. */

import { BASE_NAMES } from "../../emulator/instructions/instruction.js";

// What source written for the Honeywell 6180 and DPS-8/M means on a 645.

const REGISTER = "([0-7]|[abls][pb])";
const BASE_INSTRUCTION = new RegExp(`^(epp|epbp|eawp|easp|spri|spbp|tsp|adwp)${REGISTER}$`);

/** The 645 instruction with the same code, for an even register and for an odd one. */
const SAME_CODE: Record<string, [string?, string?]> = {
  epp: ["eap"],
  epbp: [undefined, "eap"],
  eawp: ["eab"],
  easp: ["eab"],
  spri: ["stp"],
  spbp: [undefined, "stp"],
  tsp: ["tsb", "tsb"],
  adwp: ["adb", "adb"],
};

/** The 645's name for a base instruction that the 6180 renamed. */
export function laterSpelling(name: string): { mnemonic: string; warning?: string } | undefined {
  const [, family, register] = BASE_INSTRUCTION.exec(name) ?? [];
  if (!family) return undefined;
  const n = baseNumber(register);
  const stem = SAME_CODE[family][n % 2];
  if (!stem) return undefined;
  const mnemonic = stem + BASE_NAMES[family === "easp" ? n + 1 : n];
  if (n % 2 === 0) return { mnemonic };
  const pairing = `${BASE_NAMES[n]} is not a pointer of its own but the segment number of ${BASE_NAMES[n - 1]}`;
  return { mnemonic, warning: `'${name}' is ${mnemonic} on the 645, where ${pairing}` };
}

/** Codes that both machines have, with different effects. */
const CHANGED = new Map([
  ["lprp", "lbr"],
  ["sprp", "sbr"],
  ["lpri", "ldb"],
  ["spri", "stb"],
  ["cams", "cam"],
  ["ssdp", "sam"],
  ["lsdp", "lam"],
]);

const LATER_ONLY = new RegExp(
  "^(?:" +
    [
      // Characters, bits and decimal arithmetic, and their address registers.
      `[as](?:[469]b|b|w)dx?|(?:aar|ara|arn|lar|nar|sar)${REGISTER}?|[ls]areg|[ls]pl`,
      "(?:ad|sb|mp|dv)[23]d|btd|dtb|cmp[bcn]|cs[lr]|sztl|sztr|m(?:lr|rl|ve|vn|vne|vt)|sc[dm]r?|tctr?",
      "tmoz|tpnz|trtf|trtn|ttn|call6|callsp|epaq|absa|ldac|ldqc|stacq|sznc|d?frd|dfstr|puls[12]",
      "camp[0-3]?|lcpr|scpr|lptp|lptr|sptp|sptr|lsdr|ssdr|lra|sra|rscr|sscr|[lr]imr|epbp|spbp",
    ].join("|") +
    ")$",
);

const NOT_INDIVISIBLE = ", though another processor can come between them, as it cannot in stac";

/** What does the same on the 645, for an operand Y. */
const EQUIVALENTS = new Map([
  ["tpnz", "'tze 2,ic' then 'tpl Y'"],
  ["tmoz", "'tmi Y' then 'tze Y'"],
  ["ttn", "'ttf 2,ic' then 'tra Y'"],
  ["ldac", `'lda Y' then 'stz Y'${NOT_INDIVISIBLE}`],
  ["ldqc", `'ldq Y' then 'stz Y'${NOT_INDIVISIBLE}`],
  ["sznc", `'szn Y' then 'stz Y'${NOT_INDIVISIBLE}`],
  ["stacq", `'cmpq Y', 'tnz 2,ic' then 'sta Y'${NOT_INDIVISIBLE}`],
  ["frd", "'fstr T' then 'fld T', with a spare word T"],
  ["dfstr", "'dfst Y', which does not round"],
  ["call6", "'tra Y', or 'short_call Y' for a whole call"],
  ["callsp", "'tra Y', or 'short_call Y' for a whole call"],
  ["camp", "'cam', which clears the whole associative memory"],
  ["puls1", "'nop'"],
  ["puls2", "'nop'"],
]);

/** The end of a message that shows a short equivalent, or nothing. */
function equivalent(name: string): string {
  const [, family, register] = BASE_INSTRUCTION.exec(name) ?? [];
  let text = EQUIVALENTS.get(name.replace(/^camp\d/, "camp"));
  if (family) {
    const n = baseNumber(register);
    const [even, odd] = BASE_NAMES.slice(n & ~1);
    if (family === "epbp") text = `'eap${even} Y' then 'eab${even} 0'`;
    else if (family === "spbp") text = `'stp${odd} Y'`;
    else {
      const mnemonic = SAME_CODE[family][0] + (family === "easp" ? odd : even);
      text = `'${mnemonic} Y' if ${even} is free, since only ap, bp, lp and sp are pointers`;
    }
  }
  return text ? `; on the 645 write ${text}` : "";
}

function baseNumber(register: string): number {
  return register.length === 1 ? Number(register) : BASE_NAMES.indexOf(register);
}

export function isLaterInstruction(name: string): boolean {
  return BASE_INSTRUCTION.test(name) || LATER_ONLY.test(name);
}

/** Why a name that other assemblers took is not an operation here, if that is known. */
export function whyMissing(name: string): string | undefined {
  const later = `'${name}' is not on the GE-645: only later machines (the 6180 and DPS-8/M) had it`;
  if (isLaterInstruction(name)) return later + equivalent(name);
  const [, family, register = ""] = new RegExp(`^(\\w{4})${REGISTER}?$`).exec(name) ?? [];
  const sameCode = CHANGED.get(family);
  if (sameCode)
    return `${later}; its code is the 645's ${sameCode}${register}, whose effect differs`;
  if (name === "lbar" || name === "sbar") {
    return `'${name}' is not on the GE-645: the 635 and later machines had it`;
  }
  if (/^desc(?:[469]a|b|[49](?:fl|ls|ns|ts))$/.test(name)) {
    return `'${name}' is not on the GE-645: it describes operands of instructions that only later machines had`;
  }
  if (/^(?:(?:end_)?(?:block|structure|union|enum|source)|symbol|statement)$/.test(name)) {
    return `'${name}' builds tables for the debugger of later Multics, and is not supported`;
  }
  return undefined;
}
