export { assemble, type Assembled, type AssembleOptions } from "./api/assemble.js";
export { explore, type Exploration, type ExploreOptions } from "./api/explore.js";
export { Machine, type Failure, type Registers, type RunResult } from "./api/machine.js";
export type { MachineOptions, Program } from "./api/program.js";
export { InputError } from "./asm/diagnostic.js";
