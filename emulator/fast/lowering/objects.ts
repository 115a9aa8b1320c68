/** Lowers the uses of objects and arrays: their fields, their elements, and stores into them. */

import { type Assignable, cellOf, LENGTH, type Tree } from "../wasm/program.js";
import { Flow, isNullish, isObject, Mark } from "./flow.js";
import { type Lowered, type Lowering, typeOfKind } from "./lowering.js";
import type { Site } from "./refusal.js";

function isArray(example: object): example is unknown[] {
  return example instanceof Array || ArrayBuffer.isView(example);
}

/** The example of an object that is about to be used. Code is lowered for one layout only. */
export function exampleOf({ layouts }: Lowering, site: Site, object: Lowered): object {
  if (!object.example) throw new Error("cannot tell what class of object this is");
  const expected = typeOfKind(layouts.kindOf(object.example));
  object.flow.require(site, (type) => type === expected || isNullish(type), "the use of an object");
  return object.example;
}

/** A field or an element, which holds a value like `held`. */
function partOf(lowering: Lowering, object: Lowered, tree: Tree, held: unknown): Lowered {
  const type = typeof held === "function" ? "function" : typeOfKind(lowering.layouts.kindOf(held));
  const flow = new Flow(type);
  if (held === null) flow.add("null");
  if (typeof held !== "object" || held === null) return { tree, flow };
  object.flow.each((mark) => {
    if (mark !== "constant") return;
    flow.add(Mark.Constant);
    if (held instanceof Float64Array && !held.every(Number.isInteger)) flow.add(Mark.Fractions);
  });
  return { tree, flow, example: held };
}

export function element(lowering: Lowering, site: Site, array: Lowered, index: Lowered): Lowered {
  const example = exampleOf(lowering, site, array);
  if (!isArray(example)) throw new Error("only an array has elements");
  index.flow.require(site, (type) => type === "number", "an index");
  // The generator takes any array that it cannot identify to hold whole numbers.
  if (typeof array.tree === "object" && array.tree[0] !== "static")
    array.flow.forbid(site, Mark.Fractions, "a table of fractions must be indexed by its own name");
  const cell = cellOf(lowering.layouts.elementsOf(example));
  return partOf(lowering, array, ["element", array.tree, index.tree, cell], example[0]);
}

export function field(lowering: Lowering, site: Site, object: Lowered, name: string): Lowered {
  const example = exampleOf(lowering, site, object);
  if (isArray(example) ? name !== "length" : !(name in example))
    throw new Error(`cannot lower the property '${name}'`);
  const number = isArray(example) ? LENGTH : lowering.layouts.fieldOf(example, name);
  return partOf(lowering, object, ["field", object.tree, number], Reflect.get(example, name));
}

/** The getter that reading a property calls, if any. */
export function getterOf(example: object | null, name: string): (() => unknown) | undefined {
  if (!example) return undefined;
  const own = Reflect.getOwnPropertyDescriptor(example, name);
  return own ? own.get : getterOf(Reflect.getPrototypeOf(example), name);
}

/** Refuses a store into `object` that the interpreter's copy of it would not get. */
export function checkStore(
  lowering: Lowering,
  site: Site,
  object: Lowered,
  part: Lowered,
  value: Flow,
): void {
  const place = part.tree as Assignable;
  const [held] = part.flow.types;
  const isLink = held === "{}";
  // Flows ignore tests, so an object that has been tested still seems as if it may be missing.
  const fits = (type: string): boolean =>
    isLink
      ? type === "null" || isObject(type)
      : type === held || (isObject(held) && isNullish(type));
  value.require(site, fits, "a store of a value");
  object.flow.forbid(site, Mark.Constant, "cannot lower a store into a module's constant");
  if (place[0] === "field" && place[2] === LENGTH) throw new Error("an array cannot grow");
  if (place[0] === "field") lowering.layouts.fields[place[2]].written = true;
  if (lowering.isResident(site.script.url) || lowering.caches.has(object.example)) return;
  if (object.example instanceof Array) throw new Error("only a typed array can be stored into");
  if (held !== "number" && held !== "boolean" && !isLink)
    throw new Error("only a field that starts as a number, a truth value or null can be changed");
}
