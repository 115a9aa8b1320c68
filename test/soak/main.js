// npm run soak -- [--acquisitions N] [--seed N] [--dynamic]
import { parseArgs } from "node:util";
import { soak } from "./soak.js";

const { values } = parseArgs({
  options: {
    acquisitions: { type: "string", default: "1000000" },
    seed: { type: "string", default: "1" },
    dynamic: { type: "boolean" },
  },
});
const [goal, seed] = [values.acquisitions, values.seed].map(Number);
if (![goal, seed].every((value) => Number.isInteger(value) && value >= 0 && value < 2 ** 35)) {
  console.error("--acquisitions and --seed take whole numbers");
  process.exit(2);
}

const start = performance.now();
const progress = (done) => process.stderr.isTTY && process.stderr.write(`${done} of ${goal}\r`);
const { problems, ...figures } = soak({ goal, seed, dynamic: values.dynamic, progress });
console.table({ ...figures, hostSeconds: Math.round((performance.now() - start) / 1000) });
console.log(problems.join("\n") || "No problem found.");
process.exitCode = problems.length > 0 ? 1 : 0;
