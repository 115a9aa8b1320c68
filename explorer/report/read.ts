/** Reads back what `explore --json` printed. Nothing in the text is trusted until it has been checked. */

import { InputError } from "../../text/diagnostic.js";
import type { StageName } from "../options.js";
import type { Result, StopReason } from "./result.js";

export interface Report {
  /** The file and line where it begins. */
  place: string;
  result: Result;
}

/** A pattern for a value's JSON, the shape of every item of a list, or the shapes of some fields. */
type Shape = RegExp | [Shape] | { [field: string]: Shape };

const either = (...patterns: RegExp[]): RegExp =>
  new RegExp(patterns.map(({ source }) => source).join("|"));
/** They are keys, so that the compiler notices if one is left out. */
const among = <Name extends string>(names: Record<Name, 1>): RegExp =>
  new RegExp(`^"(${Object.keys(names).join("|")})"$`);

const [NULL, COUNT, TEXT, WORD] = [/^null$/, /^\d{1,15}$/, /^"/, /^"[\w-]+"$/];
const BOUND = either(COUNT, /^"all"$/, NULL);
const STOPPED = either(
  among<StopReason>({
    ...{ interrupted: 1, seconds: 1, memory: 1, sampled: 1 },
    ...{ effort: 1, length: 1, clock: 1 },
  }),
  NULL,
);
const STAGE = among<StageName>({
  ...{ random: 1, "whole-calls": 1, search: 1 },
  ...{ progress: 1, timing: 1, races: 1 },
});
const FINDING = { kind: WORD, message: TEXT, replay: WORD };

const RESULT: Record<keyof Result, Shape> = {
  verdict: among<Result["verdict"]>({ clean: 1, failure: 1, incomplete: 1 }),
  fingerprint: WORD,
  stopped: STOPPED,
  preemptions: BOUND,
  cpus: COUNT,
  assumptions: [
    among<Result["assumptions"][number]>({ "atomic-interlocks": 1, "atomic-locker": 1 }),
  ],
  heldBack: [among<Result["heldBack"][number]>({ quanta: 1, alarms: 1, signals: 1 })],
  shard: either(/^\{("(index|count)":[1-9]\d{0,14},?){2}\}$/, NULL),
  covered: BOUND,
  stages: [
    {
      ...{ name: STAGE, covered: BOUND, stopped: STOPPED },
      ...{ found: /^(true|false)$/, schedules: COUNT, steps: COUNT },
    },
  ],
  ...{ schedules: COUNT, states: COUNT, steps: COUNT, sharedWords: COUNT, jobs: COUNT },
  seconds: /^\d/,
  outcomes: [{ dump: /^\{("[0-7]+":"[0-7]+",?)*\}$/, replay: WORD }],
  failures: [{ ...FINDING, preemptions: either(COUNT, NULL), foundBy: WORD }],
  warnings: [FINDING],
  unfinished: either(/^\{("instructions":\d+,?|"replay":"[\w-]+",?){2}\}$/, NULL),
};

/** A file may hold several, one after another. */
export function readReports(text: string, path: string): Report[] {
  const reports: Report[] = [];
  let [start, depth, line] = [0, 0, 1];
  const take = (end: number): void => {
    const piece = text.slice(start, end);
    const linesIn = (part: string): number => part.split("\n").length - 1;
    const place = `${path}:${line + linesIn(/^\s*/.exec(piece)![0])}`;
    reports.push({ place, result: resultOf(piece, place) });
    [start, line] = [end, line + linesIn(piece)];
  };
  // A brace within a string does not count.
  for (const { 0: token, index } of text.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"?|[{}]/g)) {
    if (token === "{") depth++;
    else if (token === "}" && --depth === 0) take(index + 1);
  }
  if (text.slice(start).trim()) take(text.length);
  if (reports.length === 0) throw new InputError(`${path}: it is empty, with no report in it`);
  return reports;
}

function resultOf(json: string, place: string): Result {
  const refusal = (why: string): InputError => new InputError(`${place}: ${why}`);
  let result: Result | undefined;
  try {
    result = JSON.parse(json) as Result;
  } catch {
    if (/^\s*\{\s*"verdict":/.test(json)) throw refusal("the report is cut short or damaged");
  }
  if (!result?.verdict) throw refusal("this is not a report of `ge645 explore --json`");
  const field = misfit(result, RESULT) ?? contradiction(result);
  if (field === undefined) return result;
  throw refusal(
    `the report is damaged, or from another release: its ${field.slice(1)} is missing or wrong`,
  );
}

/** The path to the first part of a value that is not of the shape. */
function misfit(value: unknown, shape: Shape, path = ""): string | undefined {
  if (shape instanceof RegExp) return shape.test(JSON.stringify(value) ?? "") ? undefined : path;
  if (typeof value !== "object" || !value || Array.isArray(value) !== Array.isArray(shape)) {
    return path;
  }
  const parts = value as Record<string, unknown>;
  const misfits = Array.isArray(shape)
    ? Object.values(parts).map((item, n) => misfit(item, shape[0], `${path}[${n}]`))
    : Object.entries(shape).map(([name, part]) => misfit(parts[name], part, `${path}.${name}`));
  return misfits.find(Boolean);
}

function contradiction({ verdict, failures, stopped, shard }: Result): string | undefined {
  if (shard && shard.index > shard.count) return ".shard";
  const due = failures.length > 0 ? "failure" : stopped ? "incomplete" : "clean";
  return verdict === due ? undefined : ".verdict";
}
