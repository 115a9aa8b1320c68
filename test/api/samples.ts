import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support.js";

export const sample = (name) => join(ROOT, "test/samples/1", name);
export const text = (name) => readFileSync(sample(name), "utf8");

/** Each stored token, with its program and the failure that it leads to. An ordinary run has none. */
export const TOKENS = [
  ["logout_race.txt", sample("logout_race.obj"), /process 3 .* logged out with status 2\n/],
  ["hyman.txt", sample("hyman.oct"), /^processor 1: derail fault/],
  ["tellers.txt", sample("tellers.alm"), /process 2 .* derail fault\n[^]*tellers.alm:13: drl/],
  ["handover_race.txt", "handover_race", /process \d .* logged out with status 8\n/],
];
