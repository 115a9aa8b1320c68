import type { Machine } from "../emulator/machine.js";
import type { Observer } from "../emulator/observer.js";

type Hook<Arguments extends unknown[]> = (...args: Arguments) => boolean | void;

function either<A extends unknown[]>(a?: Hook<A>, b?: Hook<A>): Hook<A> | undefined {
  if (!a || !b) return a ?? b;
  return (...args) => {
    const stop = a(...args) === true;
    return b(...args) === true || stop;
  };
}

/** Both hear every step, and either can stop the run. A hook that neither has stays absent. */
export function both(a: Observer | null, b: Observer | null): Observer | null {
  if (!a || !b) return a ?? b;
  return {
    borrowsCycles: [a, b].every((one) => !one.cycle || one.borrowsCycles),
    cycle: either(a.cycle?.bind(a), b.cycle?.bind(b)),
    fault: either(a.fault?.bind(a), b.fault?.bind(b)),
    instruction: either(a.instruction?.bind(a), b.instruction?.bind(b)),
  };
}

/** Lets `explore` run the machine, and then puts everything back. */
export function lookAhead<T>(machine: Machine, explore: () => T): T {
  const snapshot = machine.snapshot();
  try {
    return explore();
  } finally {
    machine.observer = null;
    machine.restore(snapshot);
  }
}
