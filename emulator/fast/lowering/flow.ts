/**
 * Lowered code has only numbers: false, null and undefined are all 0, and a string or an object is
 * one too. So the build follows which JavaScript types can reach each expression, through all the
 * calls, and refuses any use that could tell the difference.
 */

import { Refusal, type Site } from "./refusal.js";

/** A type as `typeof` names it, or "null", or an object's layout in braces, or one of these. */
export const enum Mark {
  /** The result of a function that ends without returning one. */
  Nothing = "nothing",
  /** It belongs to a module, and so the interpreter has its own copy. */
  Constant = "constant",
  /** A table that holds fractions. */
  Fractions = "fractions",
}

export function isObject(type: string): boolean {
  return type.startsWith("{");
}

export function isNullish(type: string): boolean {
  return type === "null" || type === "undefined";
}

/** The types that an expression, a variable or a result can have. */
export class Flow {
  private readonly found: Set<string>;
  private readonly onward: ((type: string) => void)[] = [];

  constructor(...types: string[]) {
    this.found = new Set(types);
  }

  /** So far: a caller that has yet to be lowered may add more. */
  get types(): string[] {
    return [...this.found].filter((type) => type !== "constant" && type !== "fractions");
  }

  add(type: string): void {
    if (this.found.has(type)) return;
    this.found.add(type);
    for (const listener of this.onward) listener(type);
  }

  /** Hears of each type, now and as more arrive. */
  each(listener: (type: string) => void): void {
    this.onward.push(listener);
    for (const type of [...this.found]) listener(type);
  }

  from(source: Flow, passes: (type: string) => boolean = () => true): this {
    source.each((type) => passes(type) && this.add(type));
    return this;
  }

  /** Refuses the site if a type that is not allowed ever gets here. */
  require(site: Site, allowed: (type: string) => boolean, use: string): void {
    this.each((type) => {
      if (this.types.includes(type) && !allowed(type))
        throw new Refusal(site, `cannot lower ${use} that may be ${named(type)}`);
    });
  }

  forbid(site: Site, mark: Mark, why: string): void {
    this.each((type) => {
      if (type === (mark as string)) throw new Refusal(site, why);
    });
  }
}

function named(type: string): string {
  if (isObject(type)) return "an object of another kind";
  return isNullish(type) || type === "nothing" ? type : `a ${type}`;
}

export function requireNumber(site: Site, flow: Flow): void {
  flow.require(site, (type) => type === "number" || type === "boolean", "arithmetic on a value");
}

export function requireTestable(site: Site, flow: Flow): void {
  flow.require(site, (type) => !/^(string|function|nothing)$/.test(type), "a test of a value");
}

/** Values of different types must not be able to have the same number. */
export function requireComparable(site: Site, a: Flow, b: Flow, hasLiteral: boolean): void {
  const isSound = (left: string, right: string): boolean => {
    if (isObject(left)) return isObject(right) || isNullish(right);
    if (isObject(right)) return isNullish(left);
    // Only the strings that lowered code spells out have numbers of their own.
    return left === right && (left === "string" ? hasLiteral : !/^(function|nothing)$/.test(left));
  };
  a.each((left) => {
    if (a.types.includes(left))
      b.require(site, (right) => isSound(left, right), `a comparison of ${left} with a value`);
  });
}
