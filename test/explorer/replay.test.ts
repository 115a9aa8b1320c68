import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../text/diagnostic.js";
import { explore } from "../../explorer/explore.js";
import { Replay } from "../../explorer/replay/replay.js";
import { formatToken, parseToken } from "../../explorer/replay/token.js";
import { replayed, setupOf, supervised } from "./helpers.js";

/** Stored as a user would store it. Every release must replay it. */
const HYMAN = "r1-m_Bx-51t4gxMzA2MjAwCDCDAwyjKoMXIDwC5e37T";

describe("a token", () => {
  it("of format 1 still replays", () => {
    const { ending, machine } = replayed(setupOf("hyman"), HYMAN);
    expect(ending.failures[0].message).toMatch(/^processor 1: derail fault/);
    expect(machine.moment).toBe(90);
  });

  it("is refused if any character is changed or lost", () => {
    for (let at = 0; at < HYMAN.length; at++) {
      for (const other of ["", "A", "B", "2", "é"].filter((one) => one !== HYMAN[at])) {
        expect(() => parseToken(HYMAN.slice(0, at) + other + HYMAN.slice(at + 1))).toThrow(
          InputError,
        );
      }
      expect(() => parseToken(HYMAN.slice(0, at))).toThrow(InputError);
    }
    expect(() => parseToken(HYMAN.replace("r1", "r3"))).toThrow(/newer version/);
  });

  it("is refused for another program", () => {
    expect(() => replayed(setupOf("dekker"), HYMAN)).toThrow(/another program/);
  });

  it("holds a long schedule", () => {
    const turns = Array.from({ length: 100_000 }, (_, n) => ({
      move: n % 2,
      moments: n % 5 ? 3 : 2 ** 33,
    }));
    const token = { ...parseToken(HYMAN), turns };
    expect(parseToken(formatToken(token))).toEqual(token);
  });
});

it("a replay is the same however it is cut up, and after going back", async () => {
  const setup = supervised(`shared s; flag: dec 0; sharedend; main: save; spawn child
    sleep =1000; szn flag; tze *+2; drl; return; child: save; sleep =1000; aos flag; return`);
  const [{ replay: token }] = (await explore(setup)).failures;
  const straight = replayed(setup, token);
  const expected = JSON.stringify(straight.machine.snapshot().state);

  const replay = new Replay(setup, parseToken(token));
  const { machine } = replay.installation;
  const start = machine.snapshot();
  const cut = fc.record({
    limit: fc.constantFrom("moment", "instructions", "memoryCycles"),
    distance: fc.integer({ min: 1, max: 9000 }),
    back: fc.boolean(),
  });
  const property = fc.property(fc.array(cut, { minLength: 8, maxLength: 20 }), (cuts) => {
    machine.restore(start);
    for (const { limit, distance, back } of cuts) {
      const before = machine.snapshot();
      replay.advance({ [limit]: machine[limit] + distance });
      expect(machine[limit]).toBeLessThanOrEqual(straight.machine[limit]);
      if (back) machine.restore(before);
    }
    expect(replay.ending(replay.advance())).toEqual(straight.ending);
    expect(machine.moment).toBe(replay.end);
    expect(JSON.stringify(machine.snapshot().state)).toBe(expected);
  });
  fc.assert(property, { seed: 645, numRuns: 10 });
});
