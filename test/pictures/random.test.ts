import fc from "fast-check";
import { expect, it } from "vitest";
import { chromeTrace } from "../../pictures/timeline/chrome-trace.js";
import { openChunk } from "../../pictures/timeline/cycle-log.js";
import { Recorder } from "../../pictures/timeline/recorder.js";
import { Trace } from "../../pictures/trace/trace.js";
import { Installation } from "../../host/installation.js";
import { bareSoftware } from "../../host/setup.js";

const STAC = 0o354000;
const lowerHalf = fc.oneof(
  fc.nat(2 ** 18 - 1),
  fc.nat(511).map((opcode) => opcode << 9),
  fc.constant(STAC),
);
const word = fc.tuple(fc.nat(255), lowerHalf).map(([address, code]) => address * 2 ** 18 + code);
/** The words cover the fault vectors too, so that a run goes on through its faults. */
const lowCore = fc.array(word, { minLength: 256, maxLength: 256 });

function watch(words, frozen, makeObserver) {
  const software = bareSoftware({ runs: [{ offset: 0, words }], starts: [128, 192] });
  const installation = new Installation({ software, machine: { wordsPerController: 32768 } });
  const { machine } = installation;
  machine.frozen = frozen;
  const observer = (machine.observer = makeObserver(installation));
  machine.run({ moment: 600 });
  return { machine, result: observer.finish() };
}

it("pictures every instruction and cycle of random words", () => {
  const property = fc.property(lowCore, fc.boolean(), (words, frozen) => {
    let text = "";
    const { machine } = watch(words, frozen, (one) => new Trace(one, {}, (more) => (text += more)));
    expect(text.match(/\| [0-7|]+: /g)?.length ?? 0).toBe(machine.instructions);

    const timeline = watch(words, frozen, (one) => new Recorder(one)).result;
    expect(timeline.processors.map(({ cycles }) => cycles.flatMap(openChunk).length)).toEqual(
      machine.processors.map(({ memoryCycles }) => memoryCycles),
    );
    const { traceEvents } = JSON.parse(chromeTrace(timeline));
    expect(traceEvents.filter(({ ph, ts, dur }) => ph === "X" && !(ts >= 0 && dur > 0))).toEqual(
      [],
    );
  });
  fc.assert(property, { seed: 645, numRuns: 25 });
});
