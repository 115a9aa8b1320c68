import { Option } from "commander";
import { InputError } from "../text/diagnostic.js";
import type { Token } from "../explorer/replay/token.js";
import type { Driver, Installation } from "../host/installation.js";
import { LOCKER_VERSIONS } from "../host/link/package.js";
import { builtSupervisor } from "../host/link/prebuilt.js";
import { bareSoftware, type Setup } from "../host/setup.js";
import { readSetup } from "./inputs.js";
import { machineOptions, type MachineFlags } from "./options.js";

export interface ReplayFlags {
  replay?: string;
}

export interface Replaying {
  installation: Installation;
  /** `end` is the moment at which the schedule is over. */
  driver: Driver & { readonly end: number };
}

export function replayOption(): Option {
  return new Option("--replay <token>", "follow a schedule that explore printed");
}

/** The machine that a token describes, with the files loaded, and the driver that follows it. */
export async function readReplay(
  files: readonly string[],
  flags: MachineFlags,
  text: string,
): Promise<Replaying> {
  const [{ parseToken }, { objectsIdentity }, { Replay }] = await Promise.all([
    import("../explorer/replay/token.js"),
    import("../explorer/replay/identity.js"),
    import("../explorer/replay/replay.js"),
  ]);
  const token = parseToken(text);
  const locker = LOCKER_VERSIONS.find(
    (version) => objectsIdentity(builtSupervisor(version)) === token.supervisor,
  );
  if (!agrees(token, flags) || (locker && (flags.locker ?? locker) !== locker)) {
    throw new InputError("the replay token sets the machine and the Locker, and an option differs");
  }
  const setup = readSetup(files, { ...flags, locker });
  const driver = new Replay(token.supervisor === 0 ? withoutSupervisor(setup) : setup, token);
  return { installation: driver.installation, driver };
}

/** A token of a bare run stands for --bare. A program that cannot run so is not the token's. */
function withoutSupervisor(setup: Setup): Setup {
  const { software } = setup;
  if (software.kind === "bare" || software.programs[0].objects.length > 1) return setup;
  try {
    return { ...setup, software: bareSoftware(software.programs[0].objects[0]) };
  } catch (error) {
    if (error instanceof InputError) return setup;
    throw error;
  }
}

/** Neither of the two that are left out can change a schedule. */
function agrees({ machine }: Token, flags: MachineFlags): boolean {
  const given = machineOptions({ ...flags, seed: undefined, interpret: undefined });
  return JSON.stringify({ ...machine, ...given }) === JSON.stringify(machine);
}
