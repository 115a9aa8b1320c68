/** WebAssembly's binary format, as far as we use it. */

import { Op } from "./opcodes.js";
import { Type } from "./program.js";

/** Bytes, nested as is convenient, with jumps by label. What may never be wanted is a function. */
export type Code = number | Uint8Array | readonly Code[] | Construct | Jump | (() => Code);

interface Construct {
  readonly op: Op.Block | Op.Loop;
  readonly label: number;
  readonly type: Type;
  readonly body: Code;
}

interface Jump {
  readonly op: Op.Br | Op.BrIf | Op.BrTable;
  readonly labels: readonly number[];
}

export function block(label: number, body: Code, type = Type.None): Code {
  return { op: Op.Block, label, type, body };
}

export function loop(label: number, body: Code): Code {
  return { op: Op.Loop, label, type: Type.None, body };
}

export function jump(op: Jump["op"], ...labels: number[]): Code {
  return { op, labels };
}

let lastLabel = 0;

/** A label that no tree has. */
export function newLabel(): number {
  return --lastLabel;
}

export function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

export function signed(value: number): Code {
  return value >= -0x40 && value < 0x40
    ? value & 0x7f
    : [(value & 0x7f) | 0x80, signed(value >> 7)];
}

const DOUBLE = new DataView(new ArrayBuffer(8));

export function double(value: number): Code {
  DOUBLE.setFloat64(0, value, true);
  return Array.from({ length: 8 }, (_, at) => DOUBLE.getUint8(at));
}

/** The bits of a double that is not negative, for `i64.const`. */
export function bits(value: number): Code {
  DOUBLE.setFloat64(0, value, true);
  const all = DOUBLE.getBigUint64(0, true);
  return [...Array.from({ length: 9 }, (_, n) => Number((all >> BigInt(7 * n)) & 0x7fn) | 0x80), 0];
}

const TYPES = [0x40, 0x7f, 0x7c];

let output = new Uint8Array(1 << 12);
let written = 0;
/** The labels of the constructs that are being written. */
const open: number[] = [];

function makeRoom(bytes: number): void {
  if (written + bytes <= output.length) return;
  const larger = new Uint8Array(2 * (written + bytes));
  larger.set(output);
  output = larger;
}

function write(code: Code): void {
  if (typeof code === "number") {
    if (written === output.length) makeRoom(1);
    output[written++] = code;
  } else if (code instanceof Array) {
    for (let i = 0; i < code.length; i++) write(code[i]);
  } else if (code instanceof Uint8Array) {
    makeRoom(code.length);
    output.set(code, written);
    written += code.length;
  } else if (typeof code === "function") write(code());
  else if ("body" in code) {
    open.push(code.label);
    write([code.op, TYPES[code.type], code.body, Op.End]);
    open.pop();
  } else {
    write(code.op);
    if (code.op === Op.BrTable) write(unsigned(code.labels.length - 1));
    for (const label of code.labels) write(unsigned(open.length - 1 - open.lastIndexOf(label)));
  }
}

function bytesOf(code: Code): Uint8Array {
  written = 0;
  write(code);
  return output.slice(0, written);
}

function list(items: readonly Code[]): Code {
  return [unsigned(items.length), items];
}

function sized(code: Code): Code {
  const bytes = bytesOf(code);
  return [unsigned(bytes.length), bytes];
}

function text(name: string): Code {
  return list(Array.from(name, (letter) => letter.charCodeAt(0)));
}

export interface Signature {
  readonly name: string;
  readonly parameters: readonly Type[];
  readonly result: Type;
}

export interface Definition extends Signature {
  readonly locals: readonly Type[];
  readonly code: Code;
}

/** The first type of every module: that of an operation or a region. */
export const INVOKED: Signature = { name: "", parameters: [Type.Small], result: Type.None };

const enum Section {
  Custom,
  Type,
  Import,
  Function,
  Table,
  Export = 7,
  Element = 9,
  Code,
  Data,
}

/**
 * A module that imports `ge645.memory`, and functions named by their numbers. It exports `table`,
 * which holds every function in order, imports first.
 */
export function encodeModule(
  imports: readonly Signature[],
  definitions: readonly Definition[],
  data: readonly { address: number; bytes: Uint8Array }[] = [],
): Uint8Array {
  const functions = [...imports, ...definitions];
  const typeList = (types: readonly Type[]): Code => list(types.map((type) => TYPES[type]));
  const typeOf = ({ parameters, result }: Signature): string =>
    bytesOf([0x60, typeList(parameters), typeList(result === Type.None ? [] : [result])]).join();
  const types = [...new Set([INVOKED, ...functions].map(typeOf))];
  const typeNumber = (signature: Signature): Code => unsigned(types.indexOf(typeOf(signature)));
  const at = (address: number): Code => [Op.I32Const, signed(address), Op.End];
  const body = ({ locals, code }: Definition): Code =>
    sized([list(locals.map((type) => [1, TYPES[type]])), code, Op.End]);
  const section = (id: Section, items: readonly Code[]): Code => [id, sized(list(items))];
  // Profilers show these.
  const names = functions.map(({ name }, n) => [unsigned(n), text(name)]);
  return bytesOf([
    [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(
      Section.Type,
      types.map((type) => type.split(",").map(Number)),
    ),
    section(Section.Import, [
      [text("ge645"), text("memory"), 2, 0, 0],
      ...imports.map((one, n) => [text("ge645"), text(`${n}`), 0, typeNumber(one)]),
    ]),
    section(Section.Function, definitions.map(typeNumber)),
    section(Section.Table, [[0x70, 0, unsigned(functions.length)]]),
    section(Section.Export, [[text("table"), 1, 0]]),
    section(Section.Element, [[0, at(0), list(functions.map((_, n) => unsigned(n)))]]),
    section(Section.Code, definitions.map(body)),
    section(
      Section.Data,
      data.map(({ address, bytes }) => [0, at(address), sized(bytes)]),
    ),
    [Section.Custom, sized([text("name"), 1, sized(list(names))])],
  ]);
}
