// The explorer's rate on one thread: with short steps, bare, and with long ones, under the supervisor.
import { explore } from "../../dist/explorer/explore.js";
import { assembleBundled, bundledProgram } from "../../dist/host/link/bundled.js";
import { bareSoftware, supervisedSoftware } from "../../dist/host/setup.js";

async function measure(name, options) {
  const program = assembleBundled(bundledProgram(name));
  const [first] = program.objects;
  const software = first.bare ? bareSoftware(first) : supervisedSoftware([program]);
  const start = process.cpuUsage();
  const { verdict, states, steps } = await explore(
    { software, machine: {} },
    { ...options, jobs: 1 },
  );
  const { user, system } = process.cpuUsage(start);
  const seconds = (user + system) / 1e6;
  return { name, verdict, states, steps, seconds, stepsPerSecond: steps / seconds };
}

/** As `[{ name, verdict, states, steps, seconds, stepsPerSecond }]`, in CPU time, with boot and warming up. */
export async function measureExplorer() {
  return [await measure("stac_counter", { preemptions: 0 }), await measure("handover_race", {})];
}
