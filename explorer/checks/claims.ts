/** Puts a token's claim into words, from the machine as its schedule leaves it. */

import type { Processor } from "../../emulator/processor/processor.js";
import { requestOf } from "../../emulator/request.js";
import { backtraceOfProcess, callerOf, inProgram } from "../../host/inspect/backtrace.js";
import { whereLines, type Failure } from "../../host/inspect/failures.js";
import { Target } from "../../host/inspect/target.js";
import type { Installation } from "../../host/installation.js";
import { printable } from "../../text/printable.js";
import type { Claim } from "../replay/token.js";
import { describeClosedCycle, describeHeldLock, describeRefusal, nameOfWord } from "./locks.js";
import { describeLoop } from "./loop.js";
import { Invariant } from "./properties.js";

/** None if the claim is only that the run ends, or if it turns out that nothing is wrong. */
export function describeClaim(installation: Installation, claim: Claim): Failure | undefined {
  const { finish: kind } = claim;
  if (kind === "end" || kind === "cut" || kind === "plain") return undefined;
  const message = messageFor(new Target(installation), claim);
  return message === undefined ? undefined : { kind, message: printable(message) };
}

function messageFor(
  target: Target,
  { finish, details = [], text = "" }: Claim,
): string | undefined {
  const { installation, machine, supervisor } = target;
  const processor = (n: number): Processor =>
    machine.processors[details[n] % machine.processors.length || 0];
  switch (finish) {
    case "invariant": {
      const { offender, readsRegisters, values } = new Invariant(installation, text);
      if (offender === undefined) return undefined;
      const whose = readsRegisters ? ` for processor ${offender}` : "";
      const octal = /(?<![\w.$|])\d\d+(?![\w.|])/.exec(text)?.[0];
      const hint = octal ? ` (its ${octal} is octal; ${octal}. is decimal)` : "";
      return `the invariant ${text} is false${whose}${values.length > 0 ? ": " : ""}${values.join(", ")}${hint}`;
    }
    case "exclusion":
      if (text === "") {
        const [lock, ...both] = details;
        return `the Locker has given ${nameOfWord(target, lock)} to two at once:${both.map((one) => whereIs(target, one)).join("")}`;
      }
      return `two are in the section ${text} at once:${details.map((one) => whereIs(target, one)).join("")}`;
    case "starvation": {
      const [, starved] = details;
      if (starved !== undefined) {
        return `a fair schedule repeats for ever, and one never again enters ${text}:${whereIs(target, starved)}`;
      }
      const users = supervisor?.tables.processes().filter(({ program }) => program);
      const running = machine.processors.filter(({ waiting }) => !waiting);
      const all = users?.map(({ id }) => id) ?? running.map(({ number }) => number);
      return `a fair schedule repeats for ever, and the program never ends:${all.map((one) => whereIs(target, one)).join("")}`;
    }
    case "lock":
      if (details.length > 3) return describeRefusal(target, processor(0), details.slice(1));
      return details.length > 2
        ? describeClosedCycle(target, processor(0), details[1])
        : describeHeldLock(target, processor(0), details[1]);
    case "race": {
      const uses = [processor(1), processor(2)].map((cpu) => {
        const verb = requestOf(cpu)?.access === "read" ? "read" : "write";
        return whereIs(
          target,
          supervisor ? target.processOf(cpu) : cpu.number,
          ` is about to ${verb} it`,
        );
      });
      return `a data race on ${nameOfWord(target, details[0])}, with no lock in common:${uses.join("")}`;
    }
    default:
      return describeLoop(installation);
  }
}

/** A process by its id, or a bare processor by its number, and its place in the program. */
function whereIs(target: Target, who: number, doing = ""): string {
  const { machine, supervisor, symbols } = target;
  const cpu = machine.processors.find(
    (one) => (supervisor ? target.processOf(one) : one.number) === who,
  );
  const process = target.process(who);
  const at = cpu
    ? callerOf(target, cpu)
    : process && inProgram(target, backtraceOfProcess(target, process));
  const where = at ? whereLines(at, undefined, symbols) : "";
  return `\n  ${supervisor ? "process" : "processor"} ${who}${doing}${where}`;
}
