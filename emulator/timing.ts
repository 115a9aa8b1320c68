/**
 * Every time that is not an instruction's own, in nanoseconds. No 645 manual could be consulted:
 * these are recalled or chosen, and this is the one place to correct them.
 */
export const enum Time {
  /** A controller is busy this long for a read, a write or a command. */
  Cycle = 1000,
  /** And this long for read-alter-rewrite. */
  AlterCycle = 2000,
  Fetch = Cycle,
  /** The half of a fetch that an instruction's nominal time includes. */
  FetchShare = 500,
  IndirectWord = 1700,
  /** A tally word that is rewritten. */
  TallyWord = 2500,
  AssociativeSearch = 200,
  /** Reading an SDW or a PTW, or setting one bit of a PTW. */
  TableCycle = 1200,
  /** Entering a fault or an interrupt, the fetch of its vector included. */
  FaultEntry = 4000,
  /** The longest that a processor may go without sampling interrupts. */
  Lockup = 16_000_000,
  /** The timer register steps at 64 kHz. */
  TimerTick = 15_625,
  /** The console types 15 characters a second. */
  ConsoleCharacter = 66_666_667,
}
