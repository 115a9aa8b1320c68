/** Above 128, the status is the shell's: 128 and the number of the signal. */
export const enum Exit {
  Success = 0,
  GuestFailed = 1,
  BadInput = 2,
  Limit = 3,
  HungUp = 129,
  Interrupted = 130,
  Quit = 131,
  BrokenPipe = 141,
  Terminated = 143,
}
