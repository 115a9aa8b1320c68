import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, it } from "vitest";
import { packageFile } from "../../host/link/package.js";
import { ge645, MAIN, scratchFolder } from "../support.js";
import { source } from "./helpers.js";

const { folder, write } = scratchFolder();

function json(...args) {
  const { status, stdout } = ge645([...args, "--json"]);
  return { status, ...JSON.parse(stdout) };
}

it("tells a failure as a story, with the command that opens it", () => {
  const { status, stdout, stderr } = ge645(["explore", "hyman"]);
  expect(status).toBe(1);
  expect(stdout).toMatch(/^moment +cpu 0 +cpu 1 +source\n/);
  expect(stdout).toMatch(/\n +\d+ {10,}turn := 1,du +hyman.alm:\d+ +stx1 turn\n/);
  expect(stdout).toMatch(/failure: found with 2 pre-emptions\n {2}bounds: 2 processors, up to 3/);
  expect(stderr).toMatch(/schedules, .* states, .* steps\/s/);
  const command = /^ {2}ge645 (debug .*)/m.exec(stdout)[1].split(" ");
  const monitor = ge645(command, { input: "continue\n" });
  expect(monitor.stdout + monitor.stderr).toMatch(/derail/);
});

it("lists the outcomes of a core image, and replays one", () => {
  const image = write(
    "race.oct",
    "start 4000 4000\n4000 002000235000 000001075007 002000755000 616000\n",
  );
  const { status, verdict, preemptions, outcomes } = json("explore", image, "--dump", "2000");
  expect([status, verdict, preemptions]).toEqual([0, "clean", 3]);
  expect(outcomes.map(({ dump }) => dump)).toEqual([
    { "002000": "000000000001" },
    { "002000": "000000000002" },
  ]);
  const run = json("run", image, "--dump", "2000", "--replay", outcomes[0].replay);
  expect(run).toMatchObject({ status: 0, stop: "halted", dump: outcomes[0].dump });
  expect(ge645(["run", "hello", "--replay", outcomes[0].replay]).stderr).toMatch(/another program/);
});

it("replays under the token's own Locker, from a copy's object, and refuses what differs", () => {
  const { status, failures } = json("explore", "logout_race", "--locker", "published");
  expect(status).toBe(1);
  const replay = ["--replay", failures[0].replay];
  write("take_turn.incl.alm", packageFile("programs/take_turn.incl.alm").text);
  const copy = write("a longer name.alm", packageFile("programs/logout_race.alm").text);
  const object = join(folder, "b.obj");
  ge645(["asm", copy, "-o", object]);
  expect(json("run", object, ...replay).failures[0].message).toMatch(/process 3 .* status 2\n/);

  const refusal = (...args) => {
    const { status, stderr } = ge645(["run", ...args]);
    return `${status} ${stderr}`;
  };
  expect(refusal("hello", ...replay)).toMatch(/^2 .*another program/);
  expect(refusal("logout_race", "--cpus", "3", ...replay)).toMatch(/^2 .*an option differs/);
  expect(refusal("logout_race", "--replay", replay[1].slice(0, -3))).toMatch(/^2 .*damaged/);
});

it("ends with status 3 when a schedule is too long, and replays that too", () => {
  const file = write("endless.alm", source("l: aos count; tra l; count: dec 0"));
  const { status, verdict, unfinished } = json(
    "explore",
    file,
    "--bare",
    "--max-instructions",
    "99",
  );
  expect([status, verdict]).toEqual([3, "incomplete"]);
  const { instructions, replay } = unfinished;
  const run = json("run", file, "--replay", replay, "--max-instructions", String(instructions));
  expect(run).toMatchObject({ status: 3, stop: "limit", instructions });
});

it("ends as incomplete at Ctrl-C", () => {
  const presser = write(
    "press.cjs",
    `process.on("newListener", (name) => {
      if (name === "SIGINT") setTimeout(() => process.kill(process.pid, name), 100);
    });`,
  );
  const args = ["--require", presser, MAIN, "explore", "stac_counter", "--json"];
  const { status, stdout } = spawnSync(process.execPath, args, { timeout: 100_000 });
  expect(status).toBe(130);
  expect(JSON.parse(stdout)).toMatchObject({ verdict: "incomplete", stopped: "interrupted" });
});

it.each([
  ["--preemptions", "some"],
  ["--shard", "0/2"],
  ["--seconds", "-1"],
])("refuses %s %s", (...flag) => {
  const { status, stderr } = ge645(["explore", "hyman", ...flag]);
  expect(status).toBe(2);
  expect(stderr).toContain(flag[0]);
});
