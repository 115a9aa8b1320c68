/** Writes the functions that copy the machine's objects to and from WebAssembly's memory. */

import { CELL_SHIFT, cellOf, type Field, type Program } from "../wasm/program.js";

function cell({ kind, offset }: Field): string {
  return `cells.${cellOf(kind)}[(address + ${offset}) >> ${CELL_SHIFT[cellOf(kind)]}]`;
}

/** JavaScript for `COPY_IN` and `COPY_OUT`. Naming each field is ten times as quick as a loop. */
export function copiers({ shapes, fields }: Program): string {
  const table = (name: string, copy: (field: Field) => string): string => {
    const functions = shapes.map((shape) => {
      const all = shape.fields.map((number) => fields[number]);
      const plain = all.filter(({ kind }) => kind === "i32" || kind === "f64" || kind === "flag");
      return `  (object, address, cells) => { ${plain.map(copy).join("")}},\n`;
    });
    return `export const ${name} = [\n${functions.join("")}];\n`;
  };
  return (
    table("COPY_IN", (field) => `${cell(field)} = +object.${field.name}; `) +
    table("COPY_OUT", (field) => {
      const value = field.kind === "flag" ? `${cell(field)} !== 0` : cell(field);
      return field.written ? `object.${field.name} = ${value}; ` : "";
    })
  );
}
