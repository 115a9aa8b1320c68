import { InputError } from "../../text/diagnostic.js";
import type { RunLimits, Stop } from "../../emulator/scheduler.js";
import { Installation, type Ending } from "../../host/installation.js";
import type { Setup } from "../../host/setup.js";
import { identityOf, OWN_LOCKER } from "./identity.js";
import { describeClaim } from "../checks/claims.js";
import { happen, isEvent, moverOf, type Turn } from "./schedule.js";
import { boot, installFrozen } from "./start.js";
import type { Token } from "./token.js";

export const ANOTHER_PROGRAM =
  "the replay token is for another program, or this one has been changed";
export const ANOTHER_SUPERVISOR =
  "the replay token is for a supervisor other than this release's or an earlier one's";

/** What goes on until a moment: one turn, or with no move, the machine's own choice. */
type Leg = Partial<Turn> & { readonly until: number };

/**
 * Takes a machine through a token's schedule, from power-on. It keeps no state: what happens next
 * depends only on the machine's moment, so the machine may be put back to any earlier one.
 */
export class Replay {
  readonly installation: Installation;
  /** The moments at which the boot ends, and the schedule. */
  readonly start: number;
  readonly end: number;
  private readonly legs: Leg[];

  constructor(
    { software, machine }: Setup,
    private readonly token: Token,
  ) {
    const { program, supervisor } = identityOf(software);
    if (program !== token.program) throw new InputError(ANOTHER_PROGRAM);
    if (supervisor % OWN_LOCKER !== token.supervisor % OWN_LOCKER)
      throw new InputError(ANOTHER_SUPERVISOR);
    const setup = { software, machine: { ...token.machine, interpret: machine.interpret } };
    const isPlain = token.finish === "plain";
    this.installation = isPlain ? new Installation(setup) : installFrozen(setup);
    this.installation.machine.endInput();
    const stages = isPlain ? [] : boot(installFrozen(setup));
    this.legs = stages.map(({ only, until }) => ({ move: only, until }));
    let until = (this.start = this.legs.at(-1)?.until ?? 0);
    for (const turn of token.turns) this.legs.push({ ...turn, until: (until += turn.moments) });
    if (isPlain) this.legs.push({ until: (until = token.details?.[0] ?? 0) });
    this.end = until;
  }

  /** As `Installation.advance`. At the schedule's end it says "halted", and moves nothing. */
  advance(limits: RunLimits = {}): Stop {
    const { installation } = this;
    const { machine } = installation;
    const { moment: last = Infinity } = limits;
    for (;;) {
      if (this.isOver) return { reason: "halted" };
      if (machine.moment >= last) return { reason: "limit", limit: "moment" };
      const leg = this.legAt(machine.moment);
      if (!leg) return installation.advance(limits);
      const until = Math.min(last, leg.until);
      const stop = this.follow(leg, { ...limits, moment: until });
      if (stop.reason === "observer" || stop.reason === "fault") return stop;
      if (machine.moment === until) continue;
      // If it has nothing to do, somebody has moved the machine off the schedule by hand.
      return stop.reason === "waiting" ? installation.advance(limits) : stop;
    }
  }

  /** As `Installation.ending`: the explorer's own judgement, once the schedule is over. */
  ending(stop: Stop): Ending | undefined {
    const { installation, token } = this;
    const claimed = stop.reason === "halted" && this.isOver && describeClaim(installation, token);
    return claimed ? installation.verdict.end(claimed) : installation.ending(stop);
  }

  /** After a schedule that was cut short the processors take fair turns, and a plain run needs none. */
  private get isOver(): boolean {
    const { installation, token } = this;
    if (installation.machine.moment !== this.end || token.finish === "cut") return false;
    return token.finish !== "plain" || installation.failures().length > 0;
  }

  private follow({ move, nanoseconds }: Leg, limits: RunLimits): Stop {
    const { machine } = this.installation;
    if (move === undefined || !isEvent(move)) {
      const only = move === undefined ? undefined : moverOf(move);
      return machine.run({ stopAtEmptyVector: true, ...limits, only });
    }
    const happened = happen(machine, { move, moments: 1, nanoseconds });
    return happened ? { reason: "limit", limit: "moment" } : { reason: "waiting" };
  }

  private legAt(moment: number): Leg | undefined {
    const { legs } = this;
    let [low, high] = [0, legs.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (legs[middle].until > moment) high = middle;
      else low = middle + 1;
    }
    return legs[low];
  }
}
