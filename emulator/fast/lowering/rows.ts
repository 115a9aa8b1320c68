/** Refuses a row of the instruction table whose time or operation the fast path would get wrong. */

import { readdirSync, readFileSync } from "node:fs";
import { type Instruction, Sequence } from "../../instructions/instruction.js";
import { Phase } from "../../processor/terms.js";
import { Time } from "../../timing.js";
import { OPERATED } from "../regions/region-generator.js";
import { isCompiled } from "../regions/unit.js";
import { QUICKEST_STEP } from "../resident/batch.js";
import { Ahead } from "../resident/together.js";
import { type Tree, visitTree } from "../wasm/program.js";
import { definitionOf } from "./closures.js";
import type { Lowering } from "./lowering.js";
import { PROJECT, Refusal, type Site } from "./refusal.js";
import type { Processor } from "../../processor/processor.js";

/** The first line of these sources that matches. */
function search(paths: readonly string[], pattern: RegExp): string | undefined {
  for (const path of paths) {
    const lines = readFileSync(new URL(path, PROJECT), "utf8").split("\n");
    const index = lines.findIndex((line) => pattern.test(line));
    if (index >= 0) return `${path}:${index + 1}`;
  }
  return undefined;
}

function rowOf({ mnemonic, operate }: Instruction): Site | string {
  const folder = "emulator/instructions/";
  const paths = readdirSync(new URL(folder, PROJECT)).map((name) => folder + name);
  const sources = paths.filter((path) => path.endsWith(".ts"));
  const named = (name: string): string | undefined =>
    search(sources, RegExp(`(\\(|^ *)"${name}",`));
  // One row can stand for eight registers.
  return named(mnemonic) ?? named(mnemonic.slice(0, -1)) ?? definitionOf(operate);
}

/** A processor that runs alone never waits for a controller, so it must outlast its own cycles. */
function shortestTime({ sequence, phase, words }: Instruction): number {
  const cycle = phase === Phase.Alter ? Time.AlterCycle : Time.Cycle;
  const cycles = phase === Phase.Begin ? 0 : Math.max(1, words / 2);
  const steps = sequence === Sequence.Register ? 1 : 1 + cycles;
  return Time.FetchShare + Math.max(cycles * cycle, steps * QUICKEST_STEP);
}

/** Half of a pair's allowance is for its indirect words and table walks. */
const LONGEST_TIME = Ahead.Overrun / 4;

export function checkTime(instruction: Instruction): void {
  const { mnemonic, time } = instruction;
  const least = shortestTime(instruction);
  if (time >= least && time <= LONGEST_TIME) return;
  const range = `from ${least / 1000} to ${LONGEST_TIME / 1000} us`;
  throw new Refusal(
    rowOf(instruction),
    `'${mnemonic}' takes ${time / 1000} us, but must take ${range}`,
  );
}

/** The same floor, for the cycles that are not an instruction's own. */
export function checkCycleTimes(): void {
  const floors: [keyof typeof Time, number, number][] = [
    ["Cycle", Time.Cycle, QUICKEST_STEP],
    ["AlterCycle", Time.AlterCycle, Time.Cycle],
    ["Fetch", Time.Fetch, Time.Cycle],
    ["IndirectWord", Time.IndirectWord, Time.Cycle],
    ["TallyWord", Time.TallyWord, Time.AlterCycle],
    ["TableCycle", Time.TableCycle, Time.Cycle],
    ["FaultEntry", Time.FaultEntry, Time.Fetch + QUICKEST_STEP],
  ];
  for (const [name, time, least] of floors) {
    if (time >= least) continue;
    const line = search(["emulator/timing.ts"], RegExp(`^ *${name} =`))!;
    throw new Refusal(line, `'${name}' must be at least ${least} ns`);
  }
}

type Fields = readonly (keyof Processor)[];

/** What a region keeps up to date while an operation runs, and what of that may be changed. */
const CHANGEABLE: Fields = [...OPERATED, "x", "baseAddress", "tbr", "ca"];
const READABLE: Fields = [
  ...CHANGEABLE,
  "repeat",
  "mode",
  "ic",
  "code",
  "even",
  "odd",
  "onOdd",
  "pbr",
  "flipped",
  "baseControl",
];

function allowed(instruction: Instruction): { reads: Fields; changes: Fields } {
  // A region may call a floating operation, and not inline it. Then it passes only these.
  if (instruction.family === "floating")
    return { reads: [...OPERATED, "x", "repeat"], changes: OPERATED };
  return {
    reads:
      instruction.timerWord < 0
        ? READABLE
        : [...READABLE, "timer", "time", "memoryCycles", "system"],
    changes: instruction.loadsControls ? [...CHANGEABLE, "baseControl"] : CHANGEABLE,
  };
}

/** `routine` is the instruction's operation, and `shape` the layout of a processor. */
export function checkOperation(
  lowering: Lowering,
  instruction: Instruction,
  routine: number,
  shape: number,
): void {
  if (!isCompiled(instruction, 0)) return;
  const { reads, changes } = allowed(instruction);
  /** What each variable was given, so that an array is known by another name too. */
  const bound = new Map<number, Tree>();
  const origin = (tree: Tree): Tree =>
    typeof tree === "object" && tree[0] === "variable" ? (bound.get(tree[1]) ?? tree) : tree;
  const bind = (variable: number, value: Tree): unknown => bound.set(variable, origin(value));
  const check = (tree: Tree, fields: Fields, verb: string): void => {
    if (typeof tree === "number") return;
    if (tree[0] === "element" && verb === "change") return check(origin(tree[1]), fields, verb);
    const field = tree[0] === "field" ? lowering.layouts.fields[tree[2]] : undefined;
    if (field?.shape !== shape || fields.some((name) => name === field.name)) return;
    const why = `a region cannot let '${instruction.mnemonic}' ${verb} '${field.name}'`;
    throw new Refusal(lowering.sites.get(tree) ?? rowOf(instruction), why);
  };
  const reached = new Set([routine]);
  for (const number of reached) {
    visitTree(lowering.routines[number].body!, (tree) => {
      if (tree[0] === "let") bind(tree[1], tree[2]);
      if (tree[0] === "field") check(tree, reads, "use");
      if (tree[0] === "set") check(tree[1], changes, "change");
      if (tree[0] !== "call") return;
      reached.add(tree[1]);
      lowering.routines[tree[1]].parameters.forEach((one, n) => bind(one, tree[2][n]));
    });
  }
}
