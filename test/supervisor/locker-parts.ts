/** How late a time limit may be on a machine with a free processor, in microseconds. */
export const SLACK = 15_000;

/** holder(microseconds): holds the lock for that long. */
export const HOLDER = `
holder: save
        lock    zone
        sleep   (ap|2,*)
        unlock  zone
        return
`;

/** waiter(status): waits for the lock, expects that status, and counts itself through. */
export const WAITER = `
waiter: save
        lock    zone
        same    .status,(ap|2,*)
        aos     count
        unlock  zone
        return
`;

/** Starts a holder as process `other`, and waits until it has the lock. */
export function letHold(microseconds) {
  return `spawn holder,other,=v36/${microseconds}\n until zone+2`;
}
