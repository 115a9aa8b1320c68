import type { Type } from "./program.js";

/** A function's locals. They are used again and again, because V8's cost grows with their number. */
export class Locals {
  private readonly types: Type[];
  private readonly free: number[][] = [[], [], []];
  private readonly taken: number[] = [];

  constructor(private readonly parameters: readonly Type[]) {
    this.types = [...parameters];
  }

  get declared(): Type[] {
    return this.types.slice(this.parameters.length);
  }

  /** A local for the whole of the function. */
  reserve(type: Type): number {
    return this.types.push(type) - 1;
  }

  take(type: Type): number {
    const index = this.free[type].pop() ?? this.reserve(type);
    this.taken.push(index);
    return index;
  }

  /** Closing a scope frees the locals taken since it was opened. */
  open(): number {
    return this.taken.length;
  }

  close(scope: number): void {
    const { taken, free, types } = this;
    while (taken.length > scope) {
      const index = taken.pop()!;
      free[types[index]].push(index);
    }
  }
}
