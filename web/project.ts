/** What the page and its workers both know: a program with its options, and what they send each other. */

import type { Source } from "../asm/assemble.js";
import type { Span } from "../debugger/io.js";
import type { Panel } from "../debugger/views/panel.js";

export interface Options {
  /** Null leaves it to the program, as the command does. */
  cpus: number | null;
  /** One of our versions, or the path of the project's own. */
  locker: string;
  seed: number | null;
  /** Whether to boot to the operator's prompt, and not into the program. */
  console: boolean;
  /** Whether links are made on a fault. */
  dynamic?: boolean;
}

export const DEFAULT_OPTIONS: Options = {
  cpus: null,
  locker: "corrected",
  seed: null,
  console: false,
  dynamic: false,
};

export interface Project {
  name: string;
  /** All but the include files are linked, in this order. */
  files: Source[];
  options: Options;
  /** The user's own Locker, if that is the one chosen, and then its include files. */
  locker?: Source[];
}

/** What `ge645 web` puts in the page. */
export interface Given {
  program?: Pick<Project, "name" | "files">;
  locker?: string | Source[];
}

/** The way to one moment of a run. */
export interface Schedule {
  /** The explorer's. One with no turns only says which machine and software these are. */
  token: string;
  /** From each of these moments on, one processor was moved by hand, or else all were. */
  steps?: [number, number | "all"][];
  moment?: number;
}

export interface View extends Panel {
  selected: number;
  /** Moments: the program's first, the present, and the last on record. */
  origin: number;
  moment: number;
  last: number;
  instructions: number;
  seconds: number;
  console: string;
  state: "running" | "stopped" | "input" | "ended";
  /** The token that it is following, if any. */
  token?: string;
  failures: string[];
  warnings: string[];
  /** By processor, what came of the cycle that it has just been granted. */
  granted: Record<number, { text: string; failed: boolean }>;
}

/** What a worker says unasked. */
export type News =
  | { view: View }
  | { said: readonly Span[] }
  | { progress: string }
  | { file: string; bytes: Uint8Array };
