import { Option } from "commander";
import type { Driver, Installation } from "../host/installation.js";
import { programReader, readLocker } from "./inputs.js";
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
  const { openReplay } = await import("../explorer/replay/open.js");
  const wishes = {
    locker: readLocker(flags),
    bare: flags.bare,
    dynamic: flags.dynamic,
    machine: machineOptions(flags),
  };
  const driver = openReplay(text, programReader(files, flags), wishes);
  return { installation: driver.installation, driver };
}
