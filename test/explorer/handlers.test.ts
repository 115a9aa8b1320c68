import { describe, expect, it } from "vitest";
import { explore } from "../../explorer/explore.js";
import { expectReplays, summaryOf } from "./agreement.js";
import { LONG, supervised } from "./helpers.js";

/** A server whose handlers write down the order of their calls, and end its wait at the second. */
const server = (main) => `include assert
  shared common; order: dec 0; calls: dec 0; one: bss ,2; two: bss ,2; list: dec 1,0; done: bss ,2
  sharedend; tempd handler,event(3); temp code,child
  main: save; ${main}; return
  set_up: point handler,handle
  invoke ecm$create_ev_chn,one,=v36/mode.queue,code; invoke ecm$create_ev_chn,two,=v36/mode.queue,code
  invoke ecm$create_ev_chn,done,=v36/mode.count,code
  invoke ecm$decl_ev_call_chn,one,handler,first,=0,code
  invoke ecm$decl_ev_call_chn,two,handler,second,=0,code; tra 0,x6
  handle: save; eapbp ap|2,*; lda order; als 3; ora bp|message.data; sta order
  aos calls; lda calls; cmpa 2,dl; tnz handled; invoke ecm$set_event,done,done,done,code
  handled: return
  first: dec 1,0; second: dec 2,0`;
const signal = (name) => `invoke ecm$set_event,${name},${name},${name},code`;
const WAIT = "invoke wc$wait,list,event,code; assert calls,eq,=2";
/** The child serves, and tells its creator when it is ready. */
const controlled = (orders) =>
  server(`tempd own(2); lda 1,dl; sta own; invoke ecm$create_ev_chn,own+2,=v36/mode.count,code
    ldaq own+2; staq ready; spawn serve,child; invoke wc$wait,own,event,code
    ${signal("two")}; ${orders}; await child; return
    shared common; even; ready: bss ,2; sharedend
    serve: save; tsx6 set_up; ${signal("ready")}; ${WAIT}`);
const order = (name) => `invoke hcs$${name},child,code`;

const CASES = [
  [
    "a race of signals",
    server(
      `tsx6 set_up; spawn other; ${signal("one")}; ${WAIT}; return; other: save; ${signal("two")}`,
    ),
    ["10", "17"],
  ],
  ["a quit", controlled(`${order("quit")}; ${signal("one")}; ${order("restart")}`), ["17"]],
  ["a destroy", controlled(`${signal("one")}; ${order("destroy")}`), ["0", "17", "2"]],
];

async function search(setup, options) {
  const all = { dump: ["order"], shortcuts: false, alarms: "none", preemptions: "all", jobs: 1 };
  const result = await explore(setup, { ...all, ...options });
  expect(result.stopped).toBeNull();
  return result;
}

describe.each(CASES)("handlers, with %s,", (_, text, outcomes) => {
  const setup = supervised(text, { cpus: 2 });

  it("lose no event in any schedule", async () => {
    const result = await search(setup);
    expect(summaryOf(result)).toEqual({ outcomes, kinds: [], warnings: [] });
    expectReplays(setup, result);
  });

  // With the reductions off an order can land at every other instruction, so those need a bound.
  it.runIf(LONG)("end the same ways with the reductions off", async () => {
    const preemptions = text.includes("child,code") ? 1 : "all";
    const result = await search(setup, { reductions: false, preemptions });
    expect(summaryOf(result)).toEqual({ outcomes, kinds: [], warnings: [] });
  });
});

it("finds the schedule in which a handler runs too soon", async () => {
  const main = `tsx6 set_up; spawn other; ${signal("one")}; ${WAIT}; assert order,eq,=10; return
    other: save; ${signal("two")}`;
  const setup = supervised(server(main), { cpus: 2 });
  const result = await search(setup);
  expect(summaryOf(result).kinds).toEqual(["fault"]);
  expectReplays(setup, result);
});
