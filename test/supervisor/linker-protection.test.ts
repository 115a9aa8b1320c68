// The supervisor's linker trusts nothing of an outer ring's, and gives no access of its own.
import { describe, expect, it } from "vitest";
import { expectNoLeaks, program, run } from "./guest.js";
import { offend } from "./offender.js";

const dynamic = true;

describe("an unmade link gives what a bound one gives", () => {
  it.each([
    ["lda safe$secret", /no access to safe\$secret/],
    ["stz notice$posted", /access violation/],
    ["call vault$private", /not a gate/],
    ["call vault$near", /not a gate/],
    ["call hcs$block", /not a gate/],
    ["lda <hcs>|0", /access violation/],
    ["eapbp vault$copy\n lda bp|2,*", /no access/],
    ["stz lp|0", /access violation/],
    ["eabbb 7\n eabbp 0\n lda bp|0", /no access/],
    ["lda safe$secret,f2", /fault tag 2 fault/],
    ["lda lp|0,f2", /fault tag 2 fault/],
    ["lda =o46,dl\n sta name\n lda name,*", /fault tag 2 fault/],
    ...[0, 300, 447, 448, 200000].map((word) => [
      `eabbb seg.return\n eabbp ${word}\n stpbp name\n rtcd name`,
      /bad return/,
    ]),
  ])("for %s", (body, cause) => {
    expect(offend(` ${body}`, { dynamic })).toEqual([expect.stringMatching(cause)]);
    expect(offend(` ${body}`)).toEqual([expect.stringMatching(cause)]);
  });
});

describe("in a linkage section that the program can write", () => {
  const scribble = (body) => {
    const result = run(
      program(`${body}
        return
        link    mine,common$count
        use     own
        even
forged: oct     0,0
        join    /link/own`),
      { dynamic },
    );
    expectNoLeaks(result);
    return result;
  };

  it("a link is made from the definitions, whatever its words say", () => {
    const result = scribble(
      " ldaq junk\n staq lp|mine\n aos lp|mine,*\n return\n even\njunk: oct 777777777746,777777777777",
    );
    expect([result.messages, result.word("count")]).toEqual([[], 1]);
  });

  it.each([
    ["a copy of a link", "ldaq lp|mine\n staq lp|forged\n aos lp|forged,*"],
    ["the odd word of a link", "lda lp|mine\n sta lp|mine+1\n aos lp|mine+1,*"],
  ])("%s is only a fault", (_, body) => {
    const result = scribble(` ${body}`);
    expect(result.messages).toEqual([expect.stringMatching(/fault tag 2 fault/)]);
    expect(result.word("count")).toBe(0);
  });
});

describe("the return from a firstref", () => {
  const INNER = `
        name    inner
        rings   10,10,63
        gate    enter
        firstref prime
prime:  short_return
enter:  short_return
        end`;
  const returnTo = (pointer) => `
        include segments
        eapbp   ${pointer}
        stpbp   name
        ldx1    name
        eabbb   seg.return
        eabbp   seg.count,x1
        stpbp   name
        rtcd    name`;

  it.each([
    ["an inner ring's", ` call inner$enter\n${returnTo("inner$enter")}`],
    ["one that has not begun", returnTo("inner$enter")],
    ["one that is over", `${returnTo("lp|0")}\n firstref prime\nprime: short_return`],
  ])("cannot be forged for %s", (_, body) => {
    const { messages } = run([program(body), INNER], { dynamic });
    expect(messages).toEqual([expect.stringMatching(/ring 32: bad return/)]);
  });
});
