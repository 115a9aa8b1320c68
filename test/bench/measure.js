// Runs one workload in a fresh process, so that V8 starts cold, and prints what it took.
import { Installation } from "../../dist/host/installation.js";
import { bank, checksum, CHECKSUMS, fullPasses, kernel } from "./workloads.js";

const { name, asProcess, transfers, machine: options } = JSON.parse(process.argv[2]);
const software = transfers ? bank(transfers) : kernel(name, fullPasses(name), asProcess);
const installation = new Installation({ software, machine: options });

const before = process.cpuUsage();
const { stop } = installation.run();
const { user, system } = process.cpuUsage(before);

if (stop !== "halted") throw new Error(`${name} ended with: ${stop}`);
if (!transfers && checksum(installation) !== CHECKSUMS[name][fullPasses(name)]) {
  throw new Error(`${name} gave the wrong checksum`);
}
const { instructions, memoryCycles } = installation.machine;
const megabytes = process.resourceUsage().maxRSS / 1024;
console.log(
  JSON.stringify({ instructions, memoryCycles, seconds: (user + system) / 1e6, megabytes }),
);
