import { expect, it } from "vitest";
import { Search } from "../../explorer/search/search.js";
import { World } from "../../explorer/state/world.js";
import { LONG, setupOf } from "./helpers.js";

const whole = { index: 0, count: 1 };
const options = { watched: [], keepGoing: true, maxInstructions: 1e7, shard: whole, job: whole };

function search(name, remembering) {
  const world = new World(setupOf(name, { locker: "published", cpus: 2 }), true);
  if (remembering) world.rememberSteps();
  for (let known = -1; ;) {
    const pass = new Search(world, options, 2);
    Array.from(pass.run());
    const { shared } = world.sharing;
    if (shared.length === known) {
      const { instructions } = world.installation.machine;
      return { findings: pass.findings, shared: shared.toSorted(), instructions };
    }
    known = shared.length;
  }
}

it.each(LONG ? ["logout_race", "orphan_race"] : ["logout_race"])(
  "steps repeated from memory change nothing in %s but the work",
  (name) => {
    const [plain, remembered] = [search(name, false), search(name, true)];
    expect(plain.findings.failures.size).toBeGreaterThan(0);
    expect(remembered.findings).toEqual(plain.findings);
    expect(remembered.shared).toEqual(plain.shared);
    expect(remembered.instructions).toBeLessThan(plain.instructions / 2);
  },
);
