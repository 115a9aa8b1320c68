/** These are stated apart from the rooms' own types, so that those can change and these cannot. */

/** A bundled program's name, the text of an object or of a core image, or several to link. */
export type Program = Part | readonly Part[];
export type Part = string | { object: string } | { image: string };

export interface MachineOptions {
  /** 1 to 7. */
  cpus?: number;
  /** Jitters the processors' timing. The same seed gives the same run. */
  seed?: number;
  /** One of ours, or your own as `assemble` gives it. */
  locker?: "corrected" | "published" | { object: string };
  /** Runs an object in absolute mode, with no supervisor. */
  bare?: boolean;
  /** Leaves each link for the supervisor to make at its first use. */
  dynamic?: boolean;
  controllers?: number;
  /** 32768, 65536 or 131072. */
  wordsPerController?: number;
  interleave?: 1 | 2 | 4;
  priority?: "oldest" | "strict";
  associativeRegisters?: number;
  timer?: "clock" | "cycles";
  /** When interrupts are sampled: between pairs of instructions, or after every one. */
  sample?: "pair" | "every";
  /** Never compiles. Only the host's time changes. */
  interpret?: boolean;
}

export interface Failure {
  kind:
    | "fault"
    | "status"
    | "deadlock"
    | "loop"
    | "crash"
    | "invariant"
    | "exclusion"
    | "starvation"
    | Warning["kind"];
  message: string;
}

export interface RunWarning {
  kind: "assembler" | "lock" | "unfinished";
  message: string;
}

export interface Warning {
  kind: "timing" | "lock" | "race";
  message: string;
  replay: string;
}
