/** The processor's vocabulary. */

/** The indicator register, in place in the lower half of a word. */
export const enum Indicator {
  Zero = 0o400000,
  Negative = 0o200000,
  Carry = 0o100000,
  Overflow = 0o040000,
  ExponentOverflow = 0o020000,
  ExponentUnderflow = 0o010000,
  OverflowMask = 0o004000,
  TallyRunout = 0o002000,
  ParityError = 0o001000,
  ParityMask = 0o000400,
  Absolute = 0o000200,
  /** All but absolute mode. */
  Loadable = 0o777400,
}

export const enum Mode {
  Slave,
  Master,
  Absolute,
}

export const MODE_NAMES = ["slave", "master", "absolute"] as const;

/** The lower half of an instruction word: opcode, these bits, and the tag. */
export const enum InstructionBit {
  Inhibit = 0o200,
  UseBase = 0o100,
}

/** Bits 18-23 of an address base register. */
export const enum BaseControl {
  LinkShift = 3,
  External = 0o04,
  Locked = 0o02,
  All = 0o76,
}

/** Where a processor is parked, which says what its next step will be. */
export const enum Phase {
  /** In `dis`, with nothing to wake it. */
  Waiting,
  /** In `dis`, about to take whatever woke it. */
  Waking,
  /** About to begin the instruction at PBR|IC. */
  Begin,

  // Each of the rest waits for one memory cycle at `address`.
  Fetch,
  Vector,
  Indirect,
  /** A tally word that is only read. */
  TallyRead,
  Read,
  ReadPair,
  Write,
  WritePair,
  ReadBlock,
  WriteBlock,
  /** The operand of `ret` or `rtcd`. */
  Return,
  /** The operand of `xec` or `xed`. */
  Execute,
  Command,
  DescriptorPtw,
  DescriptorUsed,
  Sdw,
  Ptw,
  PtwUsed,
  PtwWritten,
  // These two are read-alter-rewrite cycles.
  Tally,
  Alter,

  // Never a phase, only the purpose of a reference: checking where a transfer goes.
  Target,
  ReturnTarget,
}

/** What a reference must be allowed to do. */
export const enum Need {
  None = 0,
  Read = 1,
  Write = 2,
  Alter = Read | Write,
  Execute = 4,
  /** Added by `tss`: check as if in slave mode. */
  AsSlave = 8,
}

/** Which word of an `xec` or `xed` is running, as in bits 21-22 of the second `scu` word. */
export const enum Executing {
  None = 0,
  Second = 1,
  First = 2,
}

/** As in bits 33-35 of the third `scu` word. */
export const enum Repeat {
  None = 0,
  Link = 1,
  Double = 2,
  Single = 4,
}

/** The upper half of a repeat instruction, and X0 during the repeat. */
export const enum RepeatControl {
  /** The count is in bits 0-7. */
  One = 0o2000,
  StepFirst = 0o1000,
  StepSecond = 0o400,
  LoadX0 = 0o200,
  ZeroOn = 0o100,
  ZeroOff = 0o40,
  NegativeOn = 0o20,
  NegativeOff = 0o10,
  CarryOn = 0o4,
  CarryOff = 0o2,
  Overflow = 0o1,
}

/** What is waiting for the processor to sample it, most urgent first. */
export const enum Signal {
  Shutdown = 1,
  Timer = 2,
  Connect = 4,
  Interrupt = 8,
  /** Not a signal: the timer is counting memory cycles, so each sample must look at it. */
  Counting = 16,
}

/** How far an instruction had got when the snapshot was taken. */
export const enum Stage {
  Fetch,
  NotBegun,
  Indirect,
  Operand,
  Complete,
  Return,
}

/** Which table word caused a fault, as in bits 19-21 of the first `scu` word. */
export const enum Source {
  None = 0,
  Ptw = 1,
  Sdw = 2,
  DescriptorPtw = 4,
}

/** The value of `held` and of `character` when there is none. */
export const enum Latch {
  Empty = -1,
}
