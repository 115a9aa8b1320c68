/** Works out from a program's instructions whether it ever looks at the status of a call. */

import { instructionIn, SP } from "../../asm/encoding.js";
import { Tag, tagOf } from "../../emulator/processor/modifiers.js";
import { HALF, upper } from "../../emulator/word.js";
import { baseOf, operandOf, type Code } from "./code.js";

/** Where the status still is: in its own word, in A, in the indicators. */
const [WORD, A, INDICATORS] = [1, 2, 4];

const SETS_A = /^(lda|ldaq|lca|lcaq|eaa|fld|lreg|rccl|mpy|div)$/;
const USES_A = /(a|aq)$|^(stac|adl|cm[gk]|cwl|[al](ls|rs|rl|lr)|negl?|mpf|dvf)$/;
const SETS_INDICATORS = ["load", "fixed", "boolean", "compare", "shift"];

type Step = [at: number, holders: number];

/** Follows every path from the call until the status is overwritten. In doubt, it is heeded. */
export function heedsStatus(code: Code, call: number): boolean {
  const parameters = code.calleeAt(call)?.gate?.parameters ?? [];
  const given = code.argumentsAt(call);
  const status = given[parameters.length - 1] as number | undefined;
  if (status === undefined) return !(given.length > 0 && parameters.at(-1)?.optional);
  // Beyond the procedure's own frame, anybody might read it.
  if (baseOf(status) !== SP || tagOf(status) !== Tag.n) return true;
  const pending: Step[] = [[call + 1, WORD]];
  const seen = new Set<string>();
  for (const step of pending) {
    if (step[1] === 0 || seen.has(String(step))) continue;
    seen.add(String(step));
    const next = follow(code, status, step);
    if (!next) return true;
    pending.push(...next);
  }
  return false;
}

/** The steps after one instruction, or none if it may use the status. */
function follow(code: Code, status: number, [at, holders]: Step): Step[] | undefined {
  const word = code.words[at];
  const instruction = at < code.words.length ? instructionIn(word) : undefined;
  if (!instruction) return [];
  const { mnemonic, family } = instruction;
  if (holders & A && [Tag.au, Tag.al].includes(tagOf(word) & 0o17)) return undefined;
  if (family === "transfer") return transfer(code, [at, holders]);
  // `invoke` puts AQ aside while it writes the head of its list.
  const isPutAside = mnemonic === "staq" && code.mnemonic(at + 4) === "ldaq";
  if (isPutAside && operandOf(word) === operandOf(code.words[at + 4])) {
    return [[at + 5, holders & ~INDICATORS]];
  }
  if (SETS_A.test(mnemonic)) holders &= ~A;
  else if (holders & A && USES_A.test(mnemonic)) return undefined;
  if (holders & INDICATORS && mnemonic === "sti") return undefined;
  if (SETS_INDICATORS.includes(family)) holders &= ~INDICATORS;
  // An index may lead from the start of a table to the status.
  const isIndexed = baseOf(word) === SP && tagOf(word) !== Tag.n && tagOf(word) <= Tag.x7;
  if (holders & WORD && isIndexed && upper(word) <= upper(status)) return undefined;
  if (holders & WORD && operandOf(word) === status) {
    if (mnemonic === "lda") holders |= A | INDICATORS;
    else if (family === "store" || isResultOfNextCall(code, at)) holders &= ~WORD;
    else return undefined;
  }
  return [[at + 1, holders]];
}

function transfer(code: Code, [at, holders]: Step): Step[] | undefined {
  const [word, mnemonic] = [code.words[at], code.mnemonic(at)];
  const tag = tagOf(word);
  if (mnemonic === "rtcd") return [];
  if (code.calleeAt(at)) return [[at + 1, holders]];
  const isConditional = !/^(tra|tsx\d)$/.test(mnemonic);
  if (isConditional && holders & INDICATORS) return undefined;
  const onward: Step[] = isConditional || code.isCall(at) ? [[at + 1, holders]] : [];
  if (baseOf(word) !== undefined) return code.isCall(at) && holders === WORD ? onward : undefined;
  if (tag === Tag.n || tag === Tag.ic) {
    const target = (upper(word) + (tag === Tag.ic ? at : 0)) % HALF;
    return [...onward, [target, code.isCall(at) ? holders & ~WORD : holders]];
  }
  // The return from a subroutine may be to any of its callers.
  const sites = code.find((site) => code.mnemonic(site) === `tsx${tag - Tag.x0}`);
  if (sites.length === 0) return undefined;
  return [...onward, ...sites.map((site): Step => [site + 1 + upper(word), holders])];
}

function isResultOfNextCall(code: Code, at: number): boolean {
  const [call] = code.find((later) => later > at && code.isCall(later));
  if (!code.storesPointer(at) || call === undefined) return false;
  const n = code.argumentsAt(call).indexOf(operandOf(code.words[at]));
  return code.calleeAt(call)?.gate?.parameters[n]?.kind === "write";
}
