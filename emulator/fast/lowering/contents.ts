/** What goes in the image, and what the host may ask for by name. */

import { detour } from "../resident/detour.js";
import { ENTRIES } from "../resident/entries.js";
import * as intrinsics from "../resident/intrinsics.js";
import type { UnitLatches } from "../resident/exits.js";
import { CHAINS, CONTEXTS, EXECUTED, HEAT, SURPRISES, WALKS } from "../resident/profile.js";
import { RUN } from "../resident/run.js";
import { configure, runBatch } from "../resident/batch.js";
import * as steps from "../resident/steps/index.js";
import { Label, Type } from "../wasm/program.js";
import { FRACTIONS, POWERS } from "../../instructions/arithmetic.js";
import { DECODED, INSTRUCTIONS } from "../../instructions/table.js";
import type { Channel } from "../../io/channel.js";
import type { Gioc } from "../../io/gioc.js";
import type { Clock } from "../../memory/clock.js";
import { resolveOptions } from "../../options.js";
import type { Processor } from "../../processor/processor.js";
import type { Field as ScuField } from "../../processor/scu.js";
import type { Timer } from "../../processor/timer.js";
import { System } from "../../system.js";
import type { Closure } from "./closures.js";
import { chooseInlining } from "./inlining.js";
import { Layouts } from "./layouts.js";
import { Lowering } from "./lowering.js";
import { checkCycleTimes, checkOperation, checkTime } from "./rows.js";

type Fields<T> = readonly (keyof T & string)[];

/** By class, the fields that can pass 32 bits. Storing a wide value in any other stops the build. */
// prettier-ignore
const WIDE = {
  Processor: [
    "a", "q", "y", "y2", "even", "odd", "displaced",
    "time", "sampledAt", "instructions", "memoryCycles", "portWait", "faults", "wakings",
  ] satisfies Fields<Processor>,
  Timer: ["zeroAt"] satisfies Fields<Timer>,
  Clock: ["now", "alarm"] satisfies Fields<Clock>,
  System: ["dataSwitches", "eventsFired"] satisfies Fields<System>,
  Gioc: ["time", "memoryCycles"] satisfies Fields<Gioc>,
  Channel: ["due"] satisfies Fields<Channel>,
  Run: ["origin", "rightsResetAt"] satisfies Fields<typeof RUN>,
  UnitLatches: ["even", "odd"] satisfies Fields<UnitLatches>,
  // A field of the `scu` words.
  Object: ["weight"] satisfies Fields<ScuField>,
};

/** These never change, so an element at a known index is a constant. */
export const TABLES = [DECODED, POWERS, FRACTIONS];
// prettier-ignore
export const NAMED_STATICS = {
  ENTRIES, HEAT, CONTEXTS, CHAINS, SURPRISES, EXECUTED, WALKS, RUN, DECODED,
};

export interface Contents {
  readonly lowering: Lowering;
  /** Of routines and shapes. */
  readonly names: Record<string, number>;
  /** The routine for each operation. */
  readonly operations: ReadonlyMap<unknown, number>;
  /** The routines that are called from outside the module, or through its table. */
  readonly entries: readonly number[];
}

function newLowering(): Lowering {
  const resident = new URL("../resident/", import.meta.url).href;
  const lowering = new Lowering(new Layouts(WIDE), (url) => url.startsWith(resident));
  // The host supplies these two, in this order.
  lowering.declare(intrinsics.requestRegion, "requestRegion", 2);
  lowering.declare(intrinsics.retractRegion, "retractRegion", 1);
  lowering.intrinsics
    .set(intrinsics.invoke, (index, operand) => ["invoke", index, operand])
    .set(intrinsics.leaveRegion, () => ["jump", Label.Leave])
    .set(intrinsics.refuseRegion, () => ["jump", Label.Refuse])
    .set(intrinsics.int32At, (bytes, index) => ["element", bytes, index, "i32"])
    .set(intrinsics.copyBytes, (...operands) => ["operator", "copyBytes", operands]);
  return lowering;
}

export function lowerEmulator(): Contents {
  const lowering = newLowering();
  const { routines, variables, layouts, wrapped } = lowering;
  const system = new System(resolveOptions());
  const [cpu] = system.processors;
  lowering.caches.add(cpu.associative["hints"]);
  const operations = new Map<unknown, number>();
  for (const { mnemonic, operate } of DECODED) {
    if (!operations.has(operate))
      operations.set(operate, lowering.operation(mnemonic, operate, cpu));
  }
  checkCycleTimes();
  for (const one of INSTRUCTIONS) {
    checkTime(one);
    checkOperation(lowering, one, operations.get(one.operate)!, layouts.shapeOf(cpu));
  }

  const names: Record<string, number> = {};
  const lower = (closure: Closure, ...examples: object[]): number =>
    (names[closure.name] = lowering.entry(closure, examples));
  const entries = [
    lower(configure),
    lower(runBatch, system),
    lower(detour, cpu),
    ...operations.values(),
  ];
  for (const limit of routines[names.runBatch].parameters.slice(1))
    variables[limit].type = Type.Wide;
  // A step's second operand is an instruction, if it is an object at all.
  for (const step of Object.values(steps))
    names[step.name] = lowering.callee(step, [cpu, DECODED[0]]).number;
  for (const one of [system, cpu, RUN.unit]) names[one.constructor.name] = layouts.shapeOf(one);

  chooseInlining(routines, (routine) => wrapped.has(routine));
  return { lowering, names, operations, entries };
}
