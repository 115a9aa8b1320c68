import { expect, it } from "vitest";
import { explore } from "../../explorer/explore.js";
import { storyOf } from "../../explorer/story/story.js";
import { bare } from "./helpers.js";

/** Segment 1 is core from 4000, and segment 2 core from 6000. Processor 0 spins in segment 1. */
const APPENDING = `org 1024; start: ldbr dbr; tra far,*
  even; far: its 1,0; dbr: oct 000030000600
  org 1536; oct 0,000040000664,000060000661
  org 2048; eabbb 2; aos bb|3; szn bb|5; tze 2; dis`;

it("names a bare program's appended addresses as the monitor does", async () => {
  const setup = bare(APPENDING, { cpus: 2 });
  const [{ message, replay }] = (await explore(setup, { jobs: 1 })).failures;
  expect(message).toMatch(/waits on 2\|5 \(now 0+\)\n {4}at 1\|2\n/);
  const { lines } = storyOf(setup, replay);
  expect(lines.length).toBeGreaterThan(0);
  for (const line of lines) {
    expect(line).toMatchObject({ place: "1|1", statement: "aos bb|3" });
    expect(line.text).toMatch(/^2\|3: \d -> \d$/);
  }
});
