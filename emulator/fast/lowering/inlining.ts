/** Decides which routines the resident interpreter inlines. */

import { type Routine, visitTree } from "../wasm/program.js";

/** The interpreter inlines a routine of up to this many nodes, counting those that it inlines itself. */
const SMALL = 500;

export function chooseInlining(
  routines: readonly Routine[],
  always: (routine: Routine) => boolean,
): void {
  const sizes = new Map<Routine, number>();
  const open = new Set<Routine>();
  const recursive = new Set<Routine>();

  /** What a call of it adds to its caller. */
  function measure(routine: Routine): number {
    if (open.has(routine)) recursive.add(routine);
    if (open.has(routine) || routine.body === null) return 1;
    if (sizes.has(routine)) return sizes.get(routine)!;
    let size = 0;
    open.add(routine);
    visitTree(
      routine.body,
      (tree) => (size += tree[0] === "call" ? measure(routines[tree[1]]) : 1),
    );
    open.delete(routine);
    routine.inlined = !recursive.has(routine) && (size <= SMALL || always(routine));
    sizes.set(routine, routine.inlined ? size : 1);
    return sizes.get(routine)!;
  }

  routines.forEach(measure);
}
