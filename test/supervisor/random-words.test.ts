import fc from "fast-check";
import { expect, it } from "vitest";
import { INSTRUCTIONS } from "../../emulator/instructions/table.js";
import { fromHalves, octal } from "../../emulator/word.js";
import { Installation } from "../../host/installation.js";
import { bareSoftware } from "../../host/setup.js";
import { expectNoLeaks, program, run } from "./guest.js";
import { LONG } from "../support.js";

const anyWord = fc.noBias(fc.integer({ min: 0, max: 2 ** 36 - 1 }));

/** Most words are illegal, so most of these are instructions with an address that may be there. */
function words(address, length) {
  const instruction = fc
    .tuple(
      fc.constantFrom(...INSTRUCTIONS.map(({ opcode }) => opcode)),
      address,
      fc.oneof(fc.constantFrom(0, 0, 4, 0o20), fc.integer({ min: 0, max: 0o77 })),
      fc.boolean(),
    )
    .map(([opcode, [y, base], tag, inhibit]) =>
      fromHalves(y, (opcode << 9) | (inhibit ? 0o200 : 0) | (base ? 0o100 : 0) | tag),
    );
  const word = fc.oneof(
    { weight: 7, arbitrary: fc.noBias(instruction) },
    { weight: 1, arbitrary: anyWord },
  );
  return fc.array(word, { minLength: length, maxLength: length });
}

it("random words on a bare machine, vectors included, never upset the host", () => {
  const address = fc.tuple(fc.integer({ min: 0, max: 200 }), fc.constantFrom(false, false, true));
  const stops = new Set();
  const property = fc.property(
    words(address, 200),
    fc.integer({ min: 1, max: 4 }),
    (core, cpus) => {
      const image = { runs: [{ offset: 0, words: core }], starts: [130, 150, 170, 190] };
      const installation = new Installation({ software: bareSoftware(image), machine: { cpus } });
      stops.add(installation.run({ instructions: 3000 })?.stop);
      expect(installation.machine.instructions).toBeLessThanOrEqual(3000);
      const touched = [...installation.machine.core.subarray(0, 2048)];
      expect(
        touched.filter((word) => !Number.isInteger(word) || word < 0 || word >= 2 ** 36),
      ).toEqual([]);
    },
  );
  fc.assert(property, { seed: 645, numRuns: LONG ? 100 : 25 });
  expect(stops).toContain(undefined);
});

it.each([false, true])(
  "random words in ring 32 never upset the supervisor; dynamic: %s",
  (dynamic) => {
    const address = fc.oneof(
      fc.tuple(fc.integer({ min: 0, max: 64 }), fc.constant(false)),
      fc
        .tuple(fc.integer({ min: 0, max: 7 }), fc.integer({ min: 0, max: 300 }))
        .map(([base, offset]) => [(base << 15) | offset, true]),
    );
    const property = fc.property(words(address, 48), (text) => {
      const result = run(
        program(`
        ldx1    48,du
next:   spawn   (noise-1,x1)
        sblx1   3,du
        tnz     next
        pause   50*ms
        gives   0,hcs$destroy_group,me
        aos     flag
        return
noise:  oct     ${text.map((word) => octal(word)).join(",")}`),
        { dynamic },
      );
      expect(result.word("flag")).toBe(1);
      expect(result.tables.word("tc.shutdown")).toBe(1);
      expect(result.stop).not.toBe("crash");
      expectNoLeaks(result);
    });
    fc.assert(property, { seed: 645, numRuns: LONG ? 40 : 8 });
  },
);

it("random words in a linkage section never upset the linker", () => {
  const pair = fc.tuple(anyWord, anyWord, fc.nat(40), fc.nat(3));
  const reasons = new Set();
  const property = fc.property(fc.array(pair, { minLength: 8, maxLength: 8 }), (pairs) => {
    // Each child writes a pair that has fault tag 2 over its own section, and goes through it.
    const children = pairs.map(
      ([even, odd, offset, skew], n) => `
child${n}: ldaq    noise${n}
        sta     lp|${offset}
        stq     lp|${offset + 1}
        lda     lp|${offset + Number(skew === 0)},*
        short_return
        even
noise${n}: oct     ${octal(even - (even % 64) + 0o46)},${octal(odd)}`,
    );
    const result = run(
      program(`
${pairs.map((_, n) => ` spawn child${n}`).join("\n")}
        pause   50*ms
        gives   0,hcs$destroy_group,me
        aos     flag
        return
${children.join("")}
        use     own
        dec     0
        join    /link/own`),
      { dynamic: true },
    );
    expect(result.word("flag")).toBe(1);
    expect(result.stop).not.toBe("crash");
    expectNoLeaks(result);
    for (const message of result.messages) reasons.add(/32: (.*)/.exec(message)[1]);
  });
  fc.assert(property, { seed: 645, numRuns: LONG ? 40 : 6 });
  expect(reasons).toContain("fault tag 2 fault");
});

it("random words as a handler, its data and its ring's switches never upset the supervisor", () => {
  const address = fc
    .tuple(fc.integer({ min: 0, max: 7 }), fc.integer({ min: 0, max: 60 }))
    .map(([base, offset]) => [(base << 15) | offset, true]);
  const property = fc.property(words(address, 24), (text) => {
    const result = run(
      program(`
        stz     value
next:   spawn   server,,value
        lda     3,dl
        asa     value
        lda     value
        cmpa    24,dl
        tnc     next
        pause   200*ms
        gives   0,hcs$destroy_group,me
        aos     flag
        return
server: save
        lxl1    ap|2,*
        lda     noise,x1
        ana     3,dl
        sta     sb|7
        new_channel name
        new_channel name2
        point   lock_ptr,(noise,x1)
        gives   0,ecm$decl_ev_call_chn,name,lock_ptr,(noise,x1),(noise+1,x1)
        gives   0,ecm$set_event,name,name,nothing
        gives   0,ecm$set_event,name,name,nothing
        aos     count
        wait_on name2
        return
noise:  oct     ${text.map((word) => octal(word)).join(",")}`),
    );
    expect([result.word("flag"), result.word("count")]).toEqual([1, 8]);
    expect(result.tables.word("tc.shutdown")).toBe(1);
    expectNoLeaks(result);
  });
  fc.assert(property, { seed: 645, numRuns: LONG ? 40 : 6 });
});
