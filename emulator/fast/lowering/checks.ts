/**
 * The checking mode, which the tests run. Lowered arithmetic and indexing assume things about values
 * that the build cannot see. This rewrites every routine to stop where an assumption fails.
 */

import { WORD_OPERATORS } from "../wasm/operators.js";
import { type Assignable, LENGTH, NOTHING, type Tree } from "../wasm/program.js";
import type { Lowering } from "./lowering.js";
import { Refusal, type Site } from "./refusal.js";

const op = (name: string, ...operands: Tree[]): Tree => ["operator", name, operands];
const both = (a: Tree, b: Tree): Tree => ["if", a, b, 0];
const within = (bits: number, value: Tree): Tree => op("<", op("abs", value), 2 ** bits);
/** Dividing by 1 hides from the generator that it may assume the answer. */
const isWhole = (value: Tree): Tree => op("===", op("floor", op("/", value, 1)), value);
const isWord = (value: Tree): Tree =>
  both(isWhole(value), both(op(">=", value, 0), within(36, value)));

const ARITHMETIC = ["+", "-", "*", "/", "%"];
const BITWISE = ["&", "|", "^", "<<", ">>", ">>>", "clz32"];

export class Checks {
  private readonly rules: { site: Site; broken: string }[] = [];

  constructor(private readonly lowering: Lowering) {
    for (const routine of lowering.routines) routine.body &&= this.checked(routine.body);
  }

  /** A check that fails leaves its number at address 0, which is otherwise unused, and traps. */
  failureIn(memory: ArrayBufferLike): Refusal | undefined {
    const rule = this.rules[new Int32Array(memory)[0] - 1];
    return rule && new Refusal(rule.site, rule.broken);
  }

  private require(site: Site, test: Tree, broken: string): Tree {
    const number = this.rules.push({ site, broken });
    return ["if", test, NOTHING, ["do", ["set", ["element", 0, 0, "i32"], number], op("trap", 0)]];
  }

  private checked(tree: Tree): Tree {
    if (typeof tree === "number") return tree;
    const site = this.lowering.sites.get(tree);
    const all = (trees: Tree[]): Tree[] => trees.map((one) => this.checked(one));
    if (tree[0] === "call") return ["call", tree[1], all(tree[2])];
    if (tree[0] === "switch") return ["switch", this.checked(tree[1]), tree[2]];
    if (tree[0] === "operator")
      return site ? this.operator(site, tree[1], all(tree[2])) : op(tree[1], ...all(tree[2]));
    if (site && tree[0] === "element") return this.access(site, tree, (place) => place);
    if (site && tree[0] === "set") return this.store(site, tree[1], this.checked(tree[2]));
    return tree.map((part) =>
      typeof part === "object" ? this.checked(part as Tree) : part,
    ) as Tree;
  }

  private operator(site: Site, name: string, operands: Tree[]): Tree {
    const { lowering } = this;
    if (BITWISE.includes(name) || name in WORD_OPERATORS) {
      return lowering.once(operands, (...values) => [
        "do",
        ...values.map((one) =>
          name in WORD_OPERATORS
            ? this.require(site, isWord(one), `an operand of '${name}' is not a word`)
            : this.require(site, within(51, one), `an operand of '${name}' passes 51 bits`),
        ),
        op(name, ...values),
      ]);
    }
    // `Infinity` is lowered as 1 / 0.
    if (!ARITHMETIC.includes(name) || operands.every((one) => typeof one === "number"))
      return op(name, ...operands);
    return lowering.once(operands, (a, b) =>
      lowering.once([op(name, a, b)], (result) => {
        const exact = (one: Tree): Tree => both(isWhole(one), within(53, one));
        return [
          "do",
          this.require(site, op("===", result, result), `'${name}' gives NaN`),
          name === "%"
            ? this.require(
                site,
                both(exact(a), exact(b)),
                "'%' is given a fraction or passes 53 bits",
              )
            : this.require(
                site,
                op("===", result, op(name, op("/", a, 1), b)),
                `'${name}' overflows 32 bits`,
              ),
          result,
        ];
      }),
    );
  }

  private access(site: Site, place: Assignable, use: (place: Assignable) => Tree): Tree {
    if (place[0] === "variable") return use(place);
    const object = this.checked(place[1]);
    if (place[0] === "field")
      return this.lowering.once([object], (one) => use(["field", one, place[2]]));
    return this.lowering.once([object, this.checked(place[2])], (array, index) => {
      const inside = both(op(">=", index, 0), op("<", index, ["field", array, LENGTH]));
      const check = this.require(
        site,
        both(inside, isWhole(index)),
        "an index is outside its array",
      );
      return ["do", check, use(["element", array, index, place[3]])];
    });
  }

  private store(site: Site, target: Assignable, value: Tree): Tree {
    if (target[0] === "variable") return ["set", target, value];
    const narrows = target[0] === "element" && target[3] !== "f64";
    return this.access(site, target, (place) =>
      this.lowering.once([value], (one) => [
        "do",
        narrows
          ? this.require(site, within(51, one), "a stored value passes 51 bits")
          : this.require(site, isWhole(one), "a fraction is stored"),
        ["set", place, one],
      ]),
    );
  }
}
