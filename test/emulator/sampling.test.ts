import { expect, it } from "vitest";
import { Machine } from "../../emulator/machine.js";
import { install } from "../support.js";
import { load } from "./rig.js";

const INCREMENT = "adla 1,dl";

it.each([
  ["an even instruction", `${INCREMENT}; ${INCREMENT}`, 2, 1],
  ["an inhibited one", `inhibit on; ${INCREMENT}; inhibit off; ${INCREMENT}`, 2, 2],
  ["xec", `xec two; ${INCREMENT}`, 2, 1],
  ["xed", `xed two; ${INCREMENT}`, 3, 2],
  ["rpt", "rpt 3,0; adla one,1", 1, 1],
  ["rpd", "inhibit on; nop; inhibit off; rpd 3,0; adla one,1; adla one,2", 2, 2],
])("takes a waiting signal at the first sample after %s", (_, body, pair, every) => {
  const additions = (sample) => {
    const rig = load(`${body}; dis; even; two: ${INCREMENT}; ${INCREMENT}; one: dec 1`, { sample });
    rig.machine.press("shutdown", 0);
    expect(rig.run().fault.name).toBe("shutdown");
    return rig.cpu.a;
  };
  expect([additions("pair"), additions("every")]).toEqual([pair, every]);
});

it("opens a machine that was saved without the option, and keeps the option in one that has it", () => {
  const saved = new Machine({ sample: "every" }).snapshot();
  const old = JSON.parse(JSON.stringify({ ...saved.options, sample: undefined }));
  expect(Machine.from(saved).options.sample).toBe("every");
  expect(Machine.from({ ...saved, options: old }).options.sample).toBe("pair");
  expect(() => new Machine().restore(saved)).toThrow("other options");
  expect(() => new Machine({ sample: "odd" })).toThrow('must be pair or every, not "odd"');
});

it("runs the supervisor when every instruction is sampled", () => {
  const installation = install("bank", { cpus: 2, sample: "every" });
  expect(installation.run().stop).toBe("halted");
  expect(installation.machine.takeOutput()).toMatch(/total +6000/);
});
