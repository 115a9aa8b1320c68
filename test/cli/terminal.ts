import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { expect, onTestFinished, vi } from "vitest";
import { MAIN } from "../support.js";

/** CI must have the tools, so there the tests fail for want of them. */
export const NO_TERMINAL =
  !process.env.CI &&
  !/util-linux/.test(spawnSync("script", ["--version"], { encoding: "utf8" }).stdout ?? "");

/** An interactive shell with job control, on a pseudo-terminal. `ge645` is a command in it. */
export async function openShell(cwd, TERM = "xterm") {
  const shell = "exec bash --norc --noprofile --noediting -i";
  const env = { PATH: process.env.PATH, TERM, NODE: process.execPath, MAIN, HISTFILE: "" };
  const child = spawn("script", ["-qfc", shell, "/dev/null"], { cwd, env });
  const closed = once(child, "close");
  /** Closes the terminal, as closing its window would. */
  const hangUp = () => (child.kill("SIGKILL"), closed);
  onTestFinished(hangUp);
  let unread = "";
  child.stdout.setEncoding("utf8").on("data", (text) => (unread += text));

  /** Types, waits for the pattern, and returns all that was shown up to the end of it. */
  async function type(keys, pattern) {
    child.stdin.write(keys);
    const signal = AbortSignal.timeout(120_000);
    while (!pattern.test(unread)) {
      await once(child.stdout, "data", { signal }).catch(() => {
        throw new Error(`${pattern} never came after ${JSON.stringify(unread.slice(-500))}`);
      });
    }
    const { index, 0: match } = pattern.exec(unread);
    const shown = unread.slice(0, index + match.length);
    unread = unread.slice(shown.length);
    return shown;
  }

  const setUp = `alias ge645='"$NODE" "$MAIN"'; set -b; PS1='[$?]% '; echo pid=$$\n`;
  const [, pid] = /pid=(\d+)/.exec(await type(setUp, /\[0\]% /));

  /** The shell names the job before it hands over the terminal, and until then takes Ctrl-C itself. */
  async function foreground(pattern) {
    await type("fg\n", pattern);
    const owner = () => readFileSync(`/proc/${pid}/stat`, "latin1").split(" ")[7];
    await vi.waitFor(() => expect(owner()).not.toBe(pid), 120_000);
  }

  return { type, hangUp, foreground };
}
