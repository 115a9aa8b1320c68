/** Facts that TypeScript and the supervisor's include files each have to state. */

import { expect, it } from "vitest";
import { disassemble } from "../../asm/disassembler/disassemble.js";
import { Class, Descriptor } from "../../emulator/processor/descriptors.js";
import { layoutOf } from "../../host/link/layout.js";
import { builtSupervisor } from "../../host/link/prebuilt.js";
import { descriptorBits } from "../../host/link/segment-table.js";
import { programOf } from "../support.js";

const supervisor = builtSupervisor();
const at = layoutOf(supervisor);

it("the assembler's call, save and return use the supervisor's frame", () => {
  const instructions = (source) =>
    programOf(`${source}\n`).objects[0].sections[0].runs[0].words.map((word) => disassemble(word));
  const sequences = instructions(" save 40\n call sp|0(sp|0)\n return");
  const expected = instructions(` include stack
    stb sp|frame.bases
    stcd sp|frame.return
    rtcd sp|frame.return
    eapbp sp|frame.next,*
    stpbp bp|frame.next-40
    stpsp bp|frame.previous
    ldb sp|frame.previous,*`);
  expect(sequences).toEqual(expect.arrayContaining(expected));

  // The Gatekeeper's dummy frame is a header with no temporaries, and its own pair is unused by calls.
  const [first] = programOf(" temp first\n nop\n").objects[0].symbols;
  expect(at("stack.arguments") - at("stack.dummy")).toBe(first.value);
  const stores = instructions(" include stack\n stpap sp|frame.caller\n stpap sp|frame.caller-2");
  expect(stores.map((store) => sequences.includes(store))).toEqual([false, true]);
});

it("the supervisor's descriptor bits are the processor's", () => {
  const directed = (fault) => (fault << Descriptor.DirectedShift) | Class.DirectedFault;
  const inIncludes = supervisor
    .find(({ name }) => name === "hcs")
    .symbols.filter(({ name }) => /^(sdw|ptw)\./.test(name));
  expect(Object.fromEntries(inIncludes.map(({ name, value }) => [name, value]))).toEqual({
    "sdw.class": Descriptor.ClassMask,
    "sdw.data": Class.Data,
    "sdw.execute_only": Class.ExecuteOnly,
    "sdw.write": Descriptor.WritePermit,
    "sdw.return": directed(1),
    "sdw.gate": directed(2),
    "sdw.denied": directed(3),
    "sdw.unit": descriptorBits({ length: at("unit.size"), address: 0 }) & ~Descriptor.ClassMask,
    "ptw.plain": Descriptor.WritePermit | Descriptor.SlaveAccess | Class.MasterProcedure,
  });
});
