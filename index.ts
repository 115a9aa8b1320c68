export { assemble, type Assembled, type AssembleOptions } from "./api/assemble.js";
export { explore, type Exploration, type ExploreOptions } from "./api/explore.js";
export { Machine, type LoadOptions, type Registers, type RunResult } from "./api/machine.js";
export type { Failure, MachineOptions, Program, RunWarning, Warning } from "./api/types.js";
export { InputError } from "./text/diagnostic.js";
