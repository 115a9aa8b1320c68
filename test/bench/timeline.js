// What a timeline costs: the same run with and without one, by the clock.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { median } from "./timing.js";

const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

function elapsed(...flags) {
  // Node would read those certificates at every start, which would flatter the ratio.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const args = [MAIN, "run", "bank", "--cpus", "4", ...flags];
  const start = performance.now();
  execFileSync(process.execPath, args, { env, stdio: "pipe" });
  return performance.now() - start;
}

export function measureTimeline(runs, verdict) {
  const folder = mkdtempSync(join(tmpdir(), "ge645-bench-"));
  try {
    const round = () => [elapsed(), elapsed("--timeline", join(folder, "bank.html"))];
    const rounds = Array.from({ length: 3 * runs }, round);
    const [plain, drawn] = [0, 1].map((column) => median(rounds.map((one) => one[column])));
    const figure = `${drawn.toFixed(0)} ms, ${(drawn / plain).toFixed(1)} times ${plain.toFixed(0)} ms without`;
    verdict("bank on four, with a timeline", figure, "2.5 times", drawn <= 2.5 * plain);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
