/** The host's view of what `resident/profile.ts` has noticed. */

import type { Processor } from "../../processor/processor.js";
import { Mode, Repeat } from "../../processor/terms.js";
import type { Image } from "../image.js";
import { Chain, Executed, executedRow, Key, Site, siteOf } from "../resident/terms.js";

/** A unit is compiled along with a hot one if it has this share of the heat. */
const WARM = 1 / 256;
/** An instruction gets a detour if it has walked the tables on this share of its visits. */
const OFTEN = 1 / 16;
/** A chain is not guessed at if it has been a surprise on this share of a hot key's visits. */
const UNSTEADY = 1 / 16;

export class Profile {
  private readonly heat: Uint16Array;
  private readonly contexts: Uint16Array;
  private readonly chains: Uint8Array;
  private readonly surprises: Int32Array;
  private readonly executed: Int32Array;
  private readonly walks: Int32Array;

  /** `threshold` visits make a key hot. */
  constructor(
    buffer: ArrayBuffer,
    { names }: Image,
    readonly threshold: number,
  ) {
    this.heat = new Uint16Array(buffer, names.HEAT, Key.Count);
    this.contexts = new Uint16Array(buffer, names.CONTEXTS, Key.Count);
    this.chains = new Uint8Array(buffer, names.CHAINS, Site.Count * Chain.Longest);
    this.surprises = new Int32Array(buffer, names.SURPRISES, Site.Count);
    this.executed = new Int32Array(buffer, names.EXECUTED, Executed.Rows * Executed.Most);
    this.walks = new Int32Array(buffer, names.WALKS, Site.Count);
  }

  /** Whether a key is worth compiling along with a hot one, and seems to be run in the same way. */
  isWarm(key: number, hot: number): boolean {
    return this.heat[key] > this.threshold * WARM && this.contexts[key] === this.contexts[hot];
  }

  /** The host has heard that a key is hot, and need not be told again for a while. */
  cool(key: number): void {
    this.heat[key] = Math.ceil(this.threshold / 2);
  }

  forget(): void {
    for (const counts of [this.heat, this.walks, this.surprises, this.executed]) counts.fill(0);
  }

  /** The links that the instruction at `ic` follows, and then stale ones. None if they vary. */
  chainAt(cpu: Processor, ic: number): number[] | undefined {
    const site = siteOf(cpu, ic);
    // Every link may be a surprise the first time.
    if (this.surprises[site] > Chain.Longest + this.threshold * UNSTEADY) return undefined;
    return [...this.chains.subarray(site * Chain.Longest, (site + 1) * Chain.Longest)];
  }

  /** The lower halves of the instructions that the `xec` or `xed` at `ic` has run. */
  executedAt(cpu: Processor, ic: number): number[] {
    const row = executedRow(siteOf(cpu, ic));
    return [...this.executed.subarray(row, row + Executed.Most)].filter((code) => code !== 0);
  }

  /** Of the instruction at `ic`, near the key that the processor is at. */
  oftenWalks(cpu: Processor, key: number, ic: number): boolean {
    if (cpu.mode === Mode.Absolute || cpu.repeat !== Repeat.None) return false;
    const even = key + 2 * ((ic & ~1) - cpu.ic);
    const visits = this.heat[even] + (ic & 1 ? this.heat[even + 2] : 0);
    return this.walks[siteOf(cpu, ic)] > visits * OFTEN;
  }
}
