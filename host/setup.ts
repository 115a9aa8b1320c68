import { bareImage } from "../asm/formats/bare.js";
import { runnable, type CoreImage } from "../asm/formats/image.js";
import type { ObjectSegment } from "../asm/formats/object.js";
import type { MachineOptions } from "../emulator/options.js";
import type { Locker } from "./link/package.js";
import { builtSupervisor } from "./link/prebuilt.js";
import type { Program } from "./link/segments.js";
import type { TapeContents } from "./link/tape.js";

/** All that a run starts from, as plain data that can go to a worker or into a file. */
export interface Setup {
  software: Software;
  machine: Partial<MachineOptions>;
}

export type Software = BareSoftware | SupervisedSoftware;

export interface BareSoftware {
  kind: "bare";
  image: CoreImage;
  /** What the image was made from, and where each of its sections went. */
  source?: { object: ObjectSegment; sectionOffsets: number[] };
}

export interface SupervisedSoftware extends TapeContents {
  kind: "supervised";
}

export function bareSoftware(program: CoreImage | ObjectSegment): BareSoftware {
  if ("starts" in program) return { kind: "bare", image: runnable(program) };
  const { runs, starts, sectionOffsets } = bareImage(program);
  return { kind: "bare", image: { runs, starts }, source: { object: program, sectionOffsets } };
}

export function supervisedSoftware(
  programs: Program[],
  autorun = true,
  locker?: Locker,
): SupervisedSoftware {
  return { kind: "supervised", supervisor: builtSupervisor(locker), programs, autorun };
}
