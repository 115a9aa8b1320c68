/** Checks, on the way into a region, that the processor is in the state that it was compiled for. */

import { rightsFor } from "../../../processor/descriptors.js";
import type { Processor } from "../../../processor/processor.js";
import { Mode, Need, Repeat } from "../../../processor/terms.js";
import { Next } from "../exits.js";
import { int32At, refuseRegion } from "../intrinsics.js";
import { RUN } from "../run.js";
import { leave } from "./leaving.js";

export function enterAtFetch(cpu: Processor, mode: Mode, pbr: number): void {
  checkState(cpu, mode, pbr);
  if (cpu.address - cpu.ca !== RUN.offset) refuseRegion();
  if (mode === Mode.Absolute) return;
  // The search for this fetch has been made.
  RUN.page = cpu.associative.hinted(pbr, cpu.ca);
  if (!RUN.page.permits(pbr, cpu.ca, rightsFor(Need.Execute, mode))) refuseRegion();
}

export function enterRepeat(cpu: Processor, mode: Mode, pbr: number, repeat: Repeat): void {
  const { ic, even, odd, prefetched } = RUN.unit;
  checkState(cpu, mode, pbr);
  if (cpu.ic !== ic || cpu.onOdd !== ((ic & 1) === 1) || cpu.repeat !== repeat) refuseRegion();
  if (cpu.even !== even || cpu.odd !== odd || cpu.prefetched !== prefetched) refuseRegion();
}

function checkState(cpu: Processor, mode: Mode, pbr: number): void {
  if (cpu.mode !== mode || (mode !== Mode.Absolute && cpu.pbr !== pbr) || !hasControls(cpu))
    refuseRegion();
}

/** After an instruction that loads the control fields of the bases. */
export function checkControls(cpu: Processor): void {
  if (!hasControls(cpu)) leave(cpu, Next.Finish);
}

function hasControls(cpu: Processor): boolean {
  const { baseControl } = cpu;
  return (
    int32At(baseControl, 0) === int32At(RUN.controls, 0) &&
    int32At(baseControl, 1) === int32At(RUN.controls, 1)
  );
}
