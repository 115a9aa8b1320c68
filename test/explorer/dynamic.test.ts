import { describe, expect, it } from "vitest";
import { explore } from "../../explorer/explore.js";
import { linkedAs } from "../../host/link/dynamic.js";
import { expectReplays, summaryOf } from "./agreement.js";
import { LONG, setupOf as setupOfSources, source } from "./helpers.js";

/** With these a process needs more core than it has from birth, and so takes the core interlock. */
const OTHERS = ["a", "b", "c", "d"].map((name) => source(`name ${name}; entry e; e: short_return`));
const GREEDY = "call a$e; call b$e; call c$e; call d$e";

/** Each process primes its own `step` by firstref, and only the child's links lead to `y`. */
function setupOf(parent, child, cpus) {
  const first = source(
    `include multics; entry main; include assert; shared common; x: dec 0; y: dec 0; sharedend; temp id,code
    firstref prime
    prime: aos lp|step; short_return
    main: save; spawn child,id; ${parent}; await id; assert lp|step,eq,=1; return
    child: save; ${child}; return
    use own; step: dec 0; join /link/own`,
  );
  const { software, machine } = setupOfSources([first, ...OTHERS], { cpus });
  return { software: linkedAs(software, true), machine };
}

const ADD = "lda x; ada lp|step; sta x";
const BOTH = "aos x; lda lp|step; asa y";
const CASES = [
  ["a lost update", ADD, ADD, ["1,0", "2,0"]],
  ["a quit", "invoke hcs$quit,id,code; aos x; invoke hcs$restart,id,code", BOTH, ["2,1"]],
  ["a destroy", "invoke hcs$destroy,id,code", BOTH, ["0,0", "1,0", "1,1"]],
  [
    "a destroy, of a process that is taking core",
    "invoke hcs$destroy,id,code",
    `aos x; ${GREEDY}; aos y`,
    ["0,0", "1,0", "1,1"],
  ],
];

async function search(setup, options) {
  const all = { dump: ["x-y"], shortcuts: false, preemptions: "all", jobs: 1 };
  const result = await explore(setup, { ...all, ...options });
  expect([result.stopped, result.failures]).toEqual([null, []]);
  return result;
}

describe.each(CASES)("links are made soundly around %s", (_, parent, child, outcomes) => {
  it.each([2, 1])("on %i processors", async (cpus) => {
    const setup = setupOf(parent, child, cpus);
    const result = await search(setup);
    expect(summaryOf(result).outcomes).toEqual(outcomes);
    expectReplays(setup, result);
  });

  it.runIf(LONG)("and the reductions lose nothing", async () => {
    const setup = setupOf(parent, child, 2);
    const [on, off] = [await search(setup), await search(setup, { reductions: false })];
    expect(summaryOf(on)).toEqual(summaryOf(off));
  });
});
