// How long short commands take from start to finish, beside a Node that does nothing.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { median } from "./timing.js";

const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const HELLO = [MAIN, "run", "hello"];
const REPORT_MEMORY =
  "data:text/javascript,process.on('exit',()=>console.log(process.resourceUsage().maxRSS))";

/** Extra certificates slow Node's own start, which would flatter every ratio. */
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
const node = (args) =>
  execFileSync(process.execPath, args, { env, encoding: "utf8", stdio: "pipe" });

function elapsed(args) {
  const start = performance.now();
  node(args);
  return performance.now() - start;
}

export function measureStartup(runs, verdict) {
  const commands = [["-e", "0"], [MAIN, "--version"], HELLO];
  // They take turns, so that a change in the host's load falls on them alike.
  const rounds = Array.from({ length: 5 * runs }, () => commands.map(elapsed));
  const [empty, version, hello] = commands.map((_, n) => median(rounds.map((round) => round[n])));
  const figure = (time) => `${time.toFixed(0)} ms, ${(time / empty).toFixed(1)} times node -e 0`;
  console.log(`ge645 --version: ${figure(version)}`);
  verdict("ge645 run hello", figure(hello), "4 times", hello <= 4 * empty);

  const lines = node(["--import", REPORT_MEMORY, ...HELLO]).split("\n");
  const megabytes = Number(lines.at(-2)) / 1024;
  verdict("Its memory", `${megabytes.toFixed(0)} MB`, "150", megabytes < 150);
}
