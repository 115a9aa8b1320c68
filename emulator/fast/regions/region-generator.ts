/** Generates a region: one processor's registers in locals, and all that is known of them folded. */

import type { AssociativeMemory } from "../../processor/associative.js";
import type { Processor } from "../../processor/processor.js";
import type { RUN } from "../resident/run.js";
import type { Image } from "../image.js";
import type { RegionContext } from "./regions.js";
import { block, type Code, type Definition, INVOKED, unsigned } from "../wasm/binary.js";
import { Generator, variableIn } from "../wasm/generator.js";
import { Locals } from "../wasm/locals.js";
import { Op } from "../wasm/opcodes.js";
import { type Assumption, cellOf, Label, type Tree, Type } from "../wasm/program.js";
import {
  after,
  constant,
  converted,
  displaced,
  local,
  setLocal,
  typeOf,
  type Value,
  VOID,
} from "../wasm/values.js";

/** Whether a field that lives in a local is loaded on the way in, and stored on the way out. */
const enum Passed {
  Neither = 0,
  In = 1,
  Out = 2,
  Both = In | Out,
}

/** A field, by the name that the image has for it. */
export type FieldName =
  | `Processor.${keyof Processor}`
  | `AssociativeMemory.${keyof AssociativeMemory}`
  | `Run.${keyof typeof RUN}`;

const ofProcessor = (...fields: (keyof Processor)[]): FieldName[] =>
  fields.map((field) => `Processor.${field}` as const);

const KEPT: [Passed, FieldName[]][] = [
  [Passed.Both, ofProcessor("a", "q", "e", "ir", "ca", "address")],
  [Passed.Both, ["AssociativeMemory.uses", "Run.now", "Run.sampledAt", "Run.counts", "Run.cursor"]],
  [Passed.In, ["Processor.pbr", "Run.label"]],
  [Passed.Out, ["Processor.tbr", "Processor.raised", "Run.exit", "Run.left"]],
  [Passed.Neither, ofProcessor("y", "y2", "tag", "appended", "held", "character", "flipped")],
  [Passed.Neither, ["Run.page", "Run.found"]],
];

/** The kept fields that an operation may use when it is called and not inlined. */
export const OPERATED: readonly (keyof Processor)[] = ["a", "q", "e", "ir", "y", "y2", "raised"];

interface Kept {
  readonly owner: Value;
  readonly value: Value;
  changed: boolean;
}

export class RegionGenerator extends Generator {
  private readonly image: Image;
  private readonly cpu: Value;
  /** Where the processors are. */
  private readonly processors: number[];
  // These four are by field.
  private readonly passed: (Passed | undefined)[];
  private readonly kept = new Map<number, Kept>();
  private readonly assumed: (Value | undefined)[];
  /** The constant that has been stored in the processor on every path to here. */
  private readonly known: (Value | undefined)[];
  /** The field of each store so far. */
  private readonly overwritten: number[] = [];
  /** The code that loads the kept fields, and that which stores them. */
  private readonly loads: Code[] = [];
  private readonly stores: Code[] = [];

  /** `imports` are the routines that are called and not inlined: the detour, and any operations. */
  constructor(
    { system, image, heap }: RegionContext,
    private readonly imports: readonly number[],
  ) {
    super(image, heap);
    this.image = image;
    this.processors = system.processors.map((cpu) => heap.addressOf(cpu));
    const [only, another] = this.processors as (number | undefined)[];
    this.cpu = another ? variableIn(0, Type.Small, true) : constant(only!);
    [this.passed, this.assumed, this.known] = [0, 1, 2].map(() =>
      image.fields.map(() => undefined),
    );
    for (const [passed, fields] of KEPT) {
      for (const field of fields) this.passed[image.names[field]] = passed;
    }
  }

  region(name: string, tree: Tree): Definition {
    this.locals = new Locals(INVOKED.parameters);
    const body = block(Label.Leave, this.value(tree).effect ?? []);
    // Only now is it known which fields are kept.
    const { loads, stores } = this;
    for (const [field, { changed }] of this.kept) {
      const passed = this.passed[field]!;
      if (passed & Passed.In) loads.push(this.load(field));
      if (passed & Passed.Out && changed) stores.push(this.store(field));
    }
    const code = block(Label.Refuse, [loads, body, stores]);
    return { ...INVOKED, name, locals: this.locals.declared, code };
  }

  protected override variable(number: number): Value {
    return number < 0 ? this.cpu : super.variable(number);
  }

  protected override assuming(fields: readonly Assumption[], body: Tree): Value {
    const { assumed } = this;
    const outer = fields.map(([field]) => assumed[field]);
    for (const [field, value] of fields)
      assumed[field] = value === null ? undefined : constant(value);
    const value = this.value(body);
    fields.forEach(([field], n) => (assumed[field] = outer[n]));
    return value;
  }

  protected override perhaps(tree: Tree, repeats: boolean): Value {
    const { known, overwritten } = this;
    const first = overwritten.length;
    if (repeats) known.forEach((value, field) => value && this.know(field, undefined));
    const value = this.value(tree);
    // Whatever it may have stored is no longer known.
    for (let i = first; i < overwritten.length; i++) known[overwritten[i]] = undefined;
    return value;
  }

  private know(field: number, value: Value | undefined): void {
    this.overwritten.push(field);
    this.known[field] = value;
  }

  protected override isInlined(routine: number): boolean {
    return !this.imports.includes(routine);
  }

  /** The callee finds everything in memory. Nothing is kept across a detour, so V8 spills nothing. */
  protected override callCode(routine: number): Code {
    const call = [Op.Call, unsigned(this.imports.indexOf(routine))];
    if (routine === this.image.names.detour) return [this.stores, call, this.loads];
    const fields = OPERATED.map((name) => this.image.names[`Processor.${name}`]);
    for (const field of fields) {
      this.keep(this.cpu, field).changed = true;
      this.know(field, undefined);
    }
    return [
      fields.map((field) => this.store(field)),
      call,
      fields.map((field) => this.load(field)),
    ];
  }

  private load(field: number): Code {
    const { owner, value } = this.kept.get(field)!;
    return setLocal(value.local, super.readField(owner, field)).code;
  }

  private store(field: number): Code {
    const { owner, value } = this.kept.get(field)!;
    return super.writeField(owner, field, value).code;
  }

  private keep(owner: Value, field: number): Kept {
    let kept = this.kept.get(field);
    if (kept) return kept;
    // The field is loaded on the way in, where an expression that yields the processor has no meaning.
    if (this.image.fields[field].shape === this.image.names.Processor) owner = this.cpu;
    const type = typeOf(cellOf(this.image.fields[field].kind));
    const index = this.locals.reserve(type);
    this.kept.set(field, (kept = { owner, value: local(index, type), changed: false }));
    return kept;
  }

  protected override readField(object: Value, field: number): Value {
    const known = this.assumed[field] ?? this.known[field];
    if (known) return after(object, known);
    if (this.passed[field] !== undefined) return after(object, this.keep(object, field).value);
    return this.partOfProcessor(object, field) ?? super.readField(object, field);
  }

  /** Whichever processor runs the region, its parts are at one place or as far from it. */
  private partOfProcessor(object: Value, number: number): Value | undefined {
    const { processors, heap, cpu } = this;
    if ((object.base ?? object) !== cpu || object.constant !== undefined) return undefined;
    const parts = processors.map((one) =>
      heap.fixedValue(one + object.offset, this.image.fields[number]),
    );
    if (parts[0] === undefined) return undefined;
    if (parts.every((part) => part === parts[0])) return constant(parts[0]);
    const distance = parts[0] - processors[0];
    return parts.every((part, n) => part === processors[n] + distance)
      ? displaced(cpu, distance)
      : undefined;
  }

  protected override writeField(object: Value, field: number, value: Value): Value {
    const { name, shape } = this.image.fields[field];
    if (object.effect !== null && shape === this.image.names.Processor)
      return after(object, this.writeField(this.cpu, field, value));
    const assumed = this.assumed[field];
    if (assumed) {
      if (value.constant === assumed.constant) return after(value, VOID);
      throw new Error(`a region changes '${name}', which it assumes`);
    }
    const known = shape === this.image.names.Processor && value.constant !== undefined;
    if (known && this.known[field]?.constant === value.constant) return after(value, VOID);
    this.know(field, known ? constant(value.constant!) : undefined);
    if (this.passed[field] === undefined) return super.writeField(object, field, value);
    const kept = this.keep(object, field);
    kept.changed = true;
    return setLocal(kept.value.local, converted(value, kept.value.type));
  }
}
