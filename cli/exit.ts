export const enum Exit {
  Success = 0,
  GuestFailed = 1,
  BadInput = 2,
  Limit = 3,
  Interrupted = 130,
}
