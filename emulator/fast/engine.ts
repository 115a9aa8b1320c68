/** One machine's WebAssembly: its memory, which takes over core, and an instance of the image. */

import type { Processor } from "../processor/processor.js";
import type { System } from "../system.js";
import { type Image, IMAGE, MODULE } from "./image.js";
import { Mirror } from "./mirror.js";
import { Profile } from "./regions/profile.js";
import { Regions } from "./regions/regions.js";
import { CHECKPOINT_BYTES } from "./resident/terms.js";
import { Heap } from "./wasm/heap.js";
import { compile, type Exported, instantiate, type Memory, newMemory } from "./wasm/host.js";

const enum Bytes {
  /** For all that the machine has but core. */
  State = 1 << 17,
  /** For the latches of the regions' units. */
  Latches = 1 << 22,
}

let loaded: { image: Image; module: object } | undefined;
/** The host refused the very first engine. Each refusal is slow, so it is not asked again. */
let unavailable = false;

/** For tests: later engines run this image, such as the checking one; given none, the built one. */
export function useImage(other?: { image: Image; module: Uint8Array }): void {
  loaded = other && { image: other.image, module: compile(other.module) };
}

function decode(base64: string): Uint8Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export class Engine {
  static hasBeenMade = false;
  readonly regions: Regions;
  private readonly mirror: Mirror;
  private readonly run: Exported;

  static ifPossible(system: System, threshold: number): Engine | null {
    if (unavailable) return null;
    let memory;
    try {
      loaded ??= { module: compile(decode(MODULE)), image: JSON.parse(IMAGE) as Image };
      const core = system.core.words.byteLength;
      memory = newMemory(loaded.image.staticEnd + Bytes.State + core + Bytes.Latches);
    } catch {
      unavailable = !Engine.hasBeenMade;
      return null;
    }
    Engine.hasBeenMade = true;
    return new Engine(system, memory, loaded.image, loaded.module, threshold);
  }

  private constructor(
    system: System,
    memory: Memory,
    image: Image,
    module: object,
    threshold: number,
  ) {
    const { buffer } = memory;
    const { names, texts, staticEnd } = image;
    const heap = new Heap(image, buffer, staticEnd, buffer.byteLength, (text) =>
      texts.indexOf(text as string),
    );
    heap.tablesEnd = image.tablesEnd;
    heap.staticEnd = staticEnd;
    const { words, dirty } = system.core;
    system.moveCore(
      heap.share(Float64Array, words.length, "f64"),
      heap.share(Uint8Array, dirty.length, "u8"),
    );
    const root = heap.place(system, { shape: names.System });
    this.mirror = new Mirror(image, heap);

    const requestRegion = (address: number, key: number): void => {
      const cpu = heap.objectAt(address) as Processor;
      this.mirror.copyOut(cpu);
      this.mirror.copyOut(cpu.baseControl);
      this.regions.compile(cpu, key);
    };
    const table = instantiate(module, memory, [requestRegion, (key) => this.regions.retract(key)]);
    const profile = new Profile(buffer, image, threshold);
    this.regions = new Regions({ system, image, heap, profile, memory, table });
    const [processorBytes, ...others] = new Set(system.processors.map((cpu) => heap.extentOf(cpu)));
    if (processorBytes > CHECKPOINT_BYTES || others.length > 0) {
      throw new Error("the processors do not fit one checkpoint");
    }
    table.get(names.configure)(threshold, processorBytes);
    const runBatch = table.get(names.runBatch);
    this.run = (...limits) => runBatch(root, ...limits);
  }

  runBatch(moments: number, instructions: number, cycles: number, timeLimit: number): void {
    this.mirror.copyIn();
    this.run(moments, instructions, cycles, timeLimit);
    this.mirror.copyOut();
  }
}
