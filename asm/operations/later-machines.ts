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
  const n = register.length === 1 ? Number(register) : BASE_NAMES.indexOf(register);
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
      "camp|lcpr|scpr|lptp|lptr|sptp|sptr|lsdr|ssdr|lra|sra|rscr|sscr|[lr]imr|epbp|spbp",
    ].join("|") +
    ")$",
);

/** Why a name that other assemblers took is not an operation here, if that is known. */
export function whyMissing(name: string): string | undefined {
  const later = `'${name}' is not on the GE-645: only later machines (the 6180 and DPS-8/M) had it`;
  if (BASE_INSTRUCTION.test(name) || LATER_ONLY.test(name)) return later;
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
