import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { LONG, scratchFolder } from "../support.js";
import { NO_TERMINAL, openShell } from "./terminal.js";

const { folder, write } = scratchFolder();
write("spin.alm", "bare\n tra *\n end\n");
write("busy.alm", " include multics\n entry main\nmain: save\n print (spinning)\n tra *\n end\n");
const read = (name) => readFileSync(join(folder, name), "utf8");
const [CTRL_C, CTRL_D, CTRL_Z, ERASE] = ["\x03", "\x04", "\x1a", "\x7f"];
const SHELL = /\[\d+\]% /;
const STOPPED = /Stopped[^]*\]% /;
const MONITOR = /\(cpu 0\) /;
const modes = async (type) => /[\da-f:]{40,}/.exec(await type("stty -g\n", /:\w+\r\n.*\]% /))[0];

describe.skipIf(NO_TERMINAL)("at a terminal", () => {
  it("the monitor carries on after Ctrl-Z, at its prompt and in a run", async () => {
    const { type, foreground } = await openShell(folder);
    await type("ge645 debug spin.alm\n", MONITOR);
    await type("echo ha", /ha/);
    await type(CTRL_Z, STOPPED);
    await type("fg\n", /\(cpu 0\) .*echo ha/);
    await type("lf\r", /\nhalf\r\n.*\(cpu 0\) /);
    await type("continue\r", /continue\r*\n/);
    await type(CTRL_Z, STOPPED);
    await foreground(/spin.alm\r\n/);
    await type(CTRL_C, /Interrupted[^]*\(cpu 0\) /);
    expect(await type(CTRL_D, SHELL)).toContain("[0]% ");
  });

  it("the console runs on after bg, and takes the keyboard again after fg", async () => {
    const { type, foreground } = await openShell(folder);
    await type("ge645 boot busy.alm | cat\n", /> /);
    await type(CTRL_Z, STOPPED);
    await type("fg\n", /cat\r\n/);
    await type("shutdown\n", /\[0\]% /);
    await type("ge645 boot busy.alm\n", /> .*> /);
    await type("run busy\r", /spinning/);
    await type(CTRL_Z, STOPPED);
    await type("bg\n", SHELL);
    expect(await type("sleep 0.3; jobs\n", SHELL)).toContain("Running");
    await foreground(/busy.alm\r\n/);
    await type(CTRL_C, /QUIT[^]*> .*> /);
    expect(await type("shutdown\r", SHELL)).toContain("[0]% ");
  });

  it.runIf(LONG)("Ctrl-Z stops a parent that waits for the monitor too", async () => {
    const { type } = await openShell(folder);
    await type(`sh -c '"$NODE" "$MAIN" debug spin.alm; exit $?'\n`, MONITOR);
    await type(CTRL_Z, STOPPED);
    await type("fg\n", MONITOR);
    expect(await type("quit\r", SHELL)).toContain("[0]% ");
  });

  it("a dumb terminal edits for itself, and gets no escape sequence", async () => {
    const { type } = await openShell(folder, "dumb");
    let shown = await type("ge645 debug spin.alm\n", MONITOR);
    shown += await type(`echo ax${ERASE}b\n`, /\nab\r\n\(cpu 0\) /);
    shown += await type(CTRL_C, /to leave.\r\n\(cpu 0\) /);
    shown += await type(CTRL_D, /\[0\]% /);
    shown += await type("ge645 boot\n", /> /);
    shown += await type(`timx${ERASE}e\n`, /1967.*\r\n> /);
    shown += await type("shutdown\n", /\[0\]% /);
    if (LONG) shown += await type("ge645 explore stac_counter --seconds 1\n", SHELL);
    expect(shown).not.toContain("\x1b");
    expect(shown).not.toMatch(/> > |\) \(cpu/);
  });

  it.runIf(LONG).each([
    ["debug spin.alm", MONITOR, "SIGHUP", 129],
    ["boot", /> .*> /, "SIGQUIT", 131],
  ])("%s restores the modes after a signal", async (command, prompt, signal, status) => {
    const { type } = await openShell(folder);
    // With no job control, the shell does not put the modes right itself.
    await type("set +m\n", SHELL);
    const before = await modes(type);
    await type(`sh -c 'echo $$ >pid; exec "$NODE" "$MAIN" ${command}'\n`, prompt);
    process.kill(Number(read("pid")), signal);
    expect(await type("", SHELL)).toContain(`[${status}]% `);
    expect(await modes(type)).toBe(before);
  });

  it.each(LONG ? ["debug", "boot"] : ["debug"])(
    "%s keeps its outputs when the terminal closes",
    async (name) => {
      const { type, hangUp } = await openShell(folder);
      const command = `"$NODE" "$MAIN" ${name} busy.alm --timeline ${name}.html`;
      await type(`sh -c 'trap : HUP; ${command}; echo $? >${name}.status'\n`, /\(cpu \d\) |> .*> /);
      await hangUp();
      await vi.waitFor(() => expect(read(`${name}.status`)).toBe("129\n"), 120_000);
      expect(existsSync(join(folder, `${name}.html`))).toBe(true);
    },
  );
});
