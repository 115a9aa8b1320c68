export { assemble, type Assembled, type AssembleOptions } from "./api/assemble.js";
export { Machine, type Failure, type Registers, type RunResult } from "./api/machine.js";
export type { MachineOptions, Program } from "./api/program.js";
export { InputError } from "./asm/diagnostic.js";
