import { expect, it } from "vitest";
import { builtSupervisor } from "../../host/link/prebuilt.js";
import { assembleSupervisorFile } from "../../host/link/sources.js";
import { soak } from "./soak.js";

it("survives a short soak, in which every kind of torment happens", () => {
  const { problems, acquired, ...counts } = soak({ goal: 6000, seed: 1 });
  expect(problems).toEqual([]);
  expect(acquired).toBeGreaterThanOrEqual(6000);
  expect(Object.entries(counts).filter(([, count]) => count === 0)).toEqual([]);
});

it("survives one in which each process makes its own links", () => {
  const { problems, quits, destroys } = soak({ goal: 1500, seed: 2, dynamic: true });
  expect(problems).toEqual([]);
  expect(Math.min(quits, destroys)).toBeGreaterThan(0);
});

it("catches a Locker that lets two in", () => {
  const edit = (text) => text.replace(/stac +bp\|x.lock/, "sta bp|x.lock\n cmpa bp|x.lock");
  const mutant = assembleSupervisorFile("admin/locker", "corrected", edit);
  const supervisor = builtSupervisor().map((one) => (one.name === "locker" ? mutant : one));
  expect(soak({ goal: 1000, seed: 1, supervisor }).problems.join()).toMatch(
    /two holders|reset refused/,
  );
});
