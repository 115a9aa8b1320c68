// Runs one workload in a fresh process, so that V8 starts cold, and prints what it took.
import { Installation } from "../../dist/host/installation.js";
import { bank, checksum, CHECKSUMS, fullPasses, kernel, loop } from "./workloads.js";

const job = JSON.parse(process.argv[2]);
const { name, asProcess, transfers, thousands } = job;

function software() {
  if (transfers) return bank(transfers);
  return thousands ? loop(name, thousands) : kernel(name, fullPasses(name), asProcess);
}

const installation = new Installation({ software: software(), machine: job.machine });
const secondsOf = ({ user, system }) => (user + system) / 1e6;
const before = process.cpuUsage();
const { stop } = installation.run();
const seconds = secondsOf(process.cpuUsage(before));

if (stop !== "halted") throw new Error(`${name} ended with: ${stop}`);
const sum = transfers ? undefined : checksum(installation);
if (name in CHECKSUMS && sum !== CHECKSUMS[name][fullPasses(name)]) {
  throw new Error(`${name} gave the wrong checksum`);
}
const { instructions, memoryCycles } = installation.machine;
const megabytes = process.resourceUsage().maxRSS / 1024;
console.log(JSON.stringify({ instructions, memoryCycles, seconds, sum, megabytes }));
