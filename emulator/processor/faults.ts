/** Fault numbers, as recalled. Fault n uses the pair at the processor's base plus 2n. */
export const enum Fault {
  Shutdown = 0,
  MasterModeEntry1 = 1,
  Derail = 2,
  TimerRunout = 3,
  MasterModeEntry2 = 4,
  MasterModeEntry3 = 5,
  Connect = 6,
  MasterModeEntry4 = 7,
  FaultTag1 = 8,
  Compatibility635 = 9,
  IllegalProcedure = 10,
  IllegalDescriptor = 11,
  Parity = 12,
  IllegalMemoryCommand = 13,
  FaultTag2 = 14,
  FaultTag3 = 15,
  Directed0 = 16,
  Compatibility645 = 24,
  Overflow = 25,
  DivideCheck = 26,
  Execute = 27,
  Lockup = 28,
  OperationNotComplete = 29,
  Startup = 30,
  Trouble = 31,

  // Illegal procedure has five causes. Each is a bit above the number, just as in word 2 of `scu`.
  Privileged = IllegalProcedure | (0o20 << 5),
  LockedBase = IllegalProcedure | (0o10 << 5),
  IllegalInstruction = IllegalProcedure | (0o04 << 5),
  OutOfBounds = IllegalProcedure | (0o02 << 5),
  AccessViolation = IllegalProcedure | (0o01 << 5),

  None = -1,
}

/** By fault number. */
export const FAULT_NAMES: readonly string[] = [
  "shutdown",
  "master mode entry 1",
  "derail",
  "timer runout",
  "master mode entry 2",
  "master mode entry 3",
  "connect",
  "master mode entry 4",
  "fault tag 1",
  "635 compatibility",
  "illegal procedure",
  "illegal descriptor",
  "parity",
  "illegal memory command",
  "fault tag 2",
  "fault tag 3",
  ...Array.from({ length: 8 }, (_, n) => `directed fault ${n}`),
  "635/645 compatibility",
  "overflow",
  "divide check",
  "execute",
  "lockup",
  "operation not complete",
  "startup",
  "trouble",
];

const CAUSE_NAMES = new Map([
  [Fault.Privileged, "privileged instruction"],
  [Fault.LockedBase, "locked base"],
  [Fault.IllegalInstruction, "illegal opcode or modifier"],
  [Fault.OutOfBounds, "out of bounds"],
  [Fault.AccessViolation, "access violation"],
]);

/** The fault without its cause. */
function faultNumber(fault: Fault): Fault {
  return fault & 0o37;
}

export function faultName(fault: Fault): string {
  return FAULT_NAMES[faultNumber(fault)];
}

/** Which kind of illegal procedure it is, if it is one. */
export function faultCause(fault: Fault): string | undefined {
  return CAUSE_NAMES.get(fault);
}
