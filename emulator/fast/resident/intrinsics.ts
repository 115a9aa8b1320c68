/** What resident code can do and JavaScript cannot. The build gives each of these its meaning. */

import type { Processor } from "../../processor/processor.js";

function residentOnly(): never {
  throw new Error("resident code runs only as WebAssembly");
}

/** Calls the function at this place in the table. */
export const invoke: (index: number, cpu: Processor) => void = () => residentOnly();

/** Returns from the region that this has been inlined into. */
export const leaveRegion: () => never = () => residentOnly();

/** The same, but before it has done anything: its locals are not stored. */
export const refuseRegion: () => never = () => residentOnly();

/** Four bytes of an array at once. */
export const int32At: (bytes: Uint8Array, index: number) => number = () => residentOnly();

/** Copies the memory that an object and its parts occupy. */
export const copyBytes: (to: object, from: object, bytes: number) => void = () => residentOnly();

/** Asks the host for a region that starts where the processor is. */
export const requestRegion: (cpu: Processor, key: number) => void = () => residentOnly();

/** Tells the host that the region which holds a key keeps guessing wrong there. */
export const retractRegion: (key: number) => void = () => residentOnly();
