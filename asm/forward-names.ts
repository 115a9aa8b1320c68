/** The first pass's values for names that are equated to names defined further on. */

import { UNKNOWN, type Value } from "./value.js";

interface Promised {
  value: Value;
  /** What it waits for: names with no definition yet, and other promised values. */
  needs: (string | Value)[];
  evaluate: () => Value;
}

/** Works out each such value as soon as all that it needs is known. */
export class ForwardNames {
  private readonly unsettled = new Set<Value>();
  private readonly waiting = new Map<string | Value, Promised[]>();

  constructor(private readonly valueOf: (name: string) => Value | undefined) {}

  /** A value that is unknown now, and is filled in later. */
  promise(needs: Promised["needs"], evaluate: () => Value): Value {
    const value: Value = { number: 0, from: UNKNOWN };
    this.unsettled.add(value);
    this.waits({ value, needs, evaluate });
    return value;
  }

  isUnsettled(value: Value): boolean {
    return this.unsettled.has(value);
  }

  /** Settles what waited for this name, then what waited for those, and so on. */
  defined(name: string): void {
    if (!this.waiting.has(name)) return;
    const arrived: (string | Value)[] = [name];
    for (const need of arrived) {
      const woken = this.waiting.get(need) ?? [];
      this.waiting.delete(need);
      for (const promised of woken) {
        if (this.waits(promised)) continue;
        Object.assign(promised.value, { from: undefined }, promised.evaluate());
        this.unsettled.delete(promised.value);
        arrived.push(promised.value);
      }
    }
  }

  private waits(promised: Promised): boolean {
    for (let next; (next = promised.needs.at(-1)) !== undefined; promised.needs.pop()) {
      const need = typeof next === "string" ? (this.valueOf(next) ?? next) : next;
      if (typeof need !== "string" && !this.unsettled.has(need)) continue;
      if (!this.waiting.get(need)?.push(promised)) this.waiting.set(need, [promised]);
      return true;
    }
    return false;
  }
}
