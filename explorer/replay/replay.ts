import { InputError } from "../../text/diagnostic.js";
import type { RunLimits, Stop } from "../../emulator/scheduler.js";
import type { Ending, Installation } from "../../host/installation.js";
import type { Setup } from "../../host/setup.js";
import { identityOf } from "./identity.js";
import { describeLoop } from "../checks/loop.js";
import { isEvent, moveFor, moverOf, type Move } from "./schedule.js";
import { boot, installFrozen } from "./start.js";
import type { Token } from "./token.js";

export const ANOTHER_PROGRAM =
  "the replay token is for another program, or this one has been changed";
export const ANOTHER_SUPERVISOR =
  "the replay token is for a supervisor other than this release's or an earlier one's";

/** What goes on until a moment: one move, or with none, the machine's own choice. */
interface Leg {
  readonly move: Move | undefined;
  readonly until: number;
}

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
    if (supervisor !== token.supervisor) throw new InputError(ANOTHER_SUPERVISOR);
    const setup = { software, machine: { ...token.machine, interpret: machine.interpret } };
    this.installation = installFrozen(setup);
    this.legs = boot(installFrozen(setup)).map(({ only, until }) => ({ move: only, until }));
    let until = (this.start = this.legs.at(-1)?.until ?? 0);
    for (const { move, moments } of token.turns)
      this.legs.push({ move, until: (until += moments) });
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
    const looping = stop.reason === "halted" && this.isOver && token.finish === "loop";
    if (!looping) return installation.ending(stop);
    const failure = describeLoop(installation);
    return { stop: failure.kind, failures: [failure] };
  }

  /** After a schedule that was cut short, the processors take fair turns. */
  private get isOver(): boolean {
    return this.installation.machine.moment === this.end && this.token.finish !== "cut";
  }

  private follow({ move }: Leg, limits: RunLimits): Stop {
    const { machine } = this.installation;
    if (move === undefined || !isEvent(move)) {
      const only = move === undefined ? undefined : moverOf(move);
      return machine.run({ stopAtEmptyVector: true, ...limits, only });
    }
    const event = machine.pendingEvents().find((one) => moveFor(one) === move);
    if (!event) return { reason: "waiting" };
    machine.fire(event);
    return { reason: "limit", limit: "moment" };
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
