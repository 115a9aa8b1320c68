/** The explorer's one entry: which stages to make, in what order, and the verdict. */

import { resolveOptions } from "../emulator/options.js";
import { Installation } from "../host/installation.js";
import type { Setup } from "../host/setup.js";
import { InputError } from "../text/diagnostic.js";
import { mergeGathered } from "./checks/evidence.js";
import { Properties } from "./checks/properties.js";
import { checkOptions, DEFAULTS, type ExploreOptions, type StageName } from "./options.js";
import { plainRun, type PlainRun } from "./plain-run.js";
import { Presenter, type Reported, type Result, type Warning } from "./report/result.js";
import { MOST_FAILURES } from "./search/findings.js";
import { Context, Stage, type StagePlan } from "./stage.js";
import type { Rules } from "./state/rules.js";
import type { Team } from "./workers/team.js";

export type { ExploreOptions, Progress } from "./options.js";
export type { Result } from "./report/result.js";

/** Budgets are in steps, or the same time spent running instructions. */
const BURST = { samples: 64, budget: 40_000 };
/** If whole calls are too many, every cycle is too; but the full search has the last word. */
const WHOLE_CALLS_BUDGET = 2_000_000;
/** For a failure with fewer pre-emptions than the one in hand. */
const SIMPLER_BUDGET = 2000;
/** The search for warnings may take this, or an eighth of what the search itself took. */
const WARNINGS_BUDGET = 200_000;

/** Runs a program under every schedule within the bounds. Bad options throw; a failure does not. */
export async function explore(setup: Setup, options: ExploreOptions = {}): Promise<Result> {
  checkOptions(options);
  const exploration = new Exploration(setup, options);
  try {
    return await exploration.run();
  } finally {
    await Promise.all(exploration.context.teams.map((team) => team.disband()));
  }
}

class Exploration {
  readonly context: Context;
  private readonly rules: Rules;
  /** Then nothing that is known of ours is taken on trust. */
  private readonly hasOwnLocker: boolean;
  private readonly keepGoing: boolean;
  private readonly bound: number | "all";
  private readonly plain: PlainRun;
  private readonly main: Team;
  private readonly stages: Stage[] = [];

  constructor(
    private readonly given: Setup,
    private readonly options: ExploreOptions,
  ) {
    const { dump = [], invariant: invariants = [], exclusive = [], shortcuts = true } = options;
    const { atomicInterlocks = true, atomicLocker = false, reductions = true } = options;
    const { races = "locked", endless = false } = options;
    const isBare = given.software.kind === "bare";
    this.keepGoing = options.keepGoing ?? dump.length > 0;
    this.bound = options.preemptions ?? DEFAULTS.preemptions;

    // Bad labels are refused before any work is done.
    const installation = new Installation({
      ...given,
      machine: { ...given.machine, interpret: true },
    });
    this.hasOwnLocker = installation.supervisor?.lockerKind === "own";
    if (atomicLocker && this.hasOwnLocker) {
      throw new InputError(
        "--atomic-locker cannot be used with a Locker of your own: it rests on what is proved " +
          "of ours, and would hide any fault in yours",
      );
    }
    const watched = dump.flatMap((text) => installation.range(text));
    this.rules = {
      ...{ atomicInterlocks, atomicLocker: atomicLocker && !isBare, reductions },
      ...{ watched, invariants, exclusive, races, endless, alarms: "none" },
    };
    new Properties(installation, this.rules);
    const context = (this.context = new Context(options));
    const isWanted = shortcuts || (!isBare && given.machine.cpus === undefined);
    const most = options.maxInstructions ?? DEFAULTS.maxInstructions / (endless ? 10 : 1);
    const instructions = isWanted ? most : 0;
    this.plain = plainRun(installation, instructions, () => context.halt !== null);
    if (!shortcuts) this.plain.failedBy = undefined;
    const setup = given.machine.cpus === undefined ? this.withProcessorForEach : given;
    this.main = context.team(setup, this.rules);
  }

  private get withProcessorForEach(): Setup {
    const { software, machine } = this.given;
    if (software.kind === "bare") return this.given;
    // Processes start on the processor of their id, which is from 2 up. Two more leave processor 0
    // free for the interrupts, which would otherwise push a process into a call that must wait.
    const wanted = this.plain.processes + (this.rules.atomicLocker ? 2 : 0);
    const cpus = Math.max(1, Math.min(wanted, 7, machine.controllers ?? 7));
    return { software, machine: { ...machine, cpus } };
  }

  private get isOver(): boolean {
    const failed =
      this.plain.failedBy !== undefined ||
      this.stages.some(({ findings }) => findings.failures.size > 0);
    return (failed && !this.keepGoing) || this.context.halt !== null;
  }

  private stage(name: StageName, team = this.main, plan: Partial<StagePlan> = {}): Stage {
    this.stages.push(new Stage(name, team, this.context, { keepGoing: this.keepGoing, ...plan }));
    return this.stages[this.stages.length - 1];
  }

  async run(): Promise<Result> {
    const { random, shortcuts = true, progress } = this.options;
    if (shortcuts && random === undefined) await this.findBugsFirst();
    const search = this.isOver ? undefined : this.stage("search", this.main, { isSharded: true });
    await (random === undefined ? search?.search(this.bound) : search?.sample(random));
    if (random === undefined && !this.keepGoing) await this.simplify();
    if (progress && random === undefined && !this.isOver && search?.stopped !== "memory") {
      await this.stage("progress").checkProgress();
    }
    if (!this.isOver && search?.stopped !== "memory") await this.widen();
    return this.result(search);
  }

  private async findBugsFirst(): Promise<void> {
    const { main, rules, bound, options } = this;
    const burst = await this.stage("random", main, { budget: BURST.budget }).sample(
      BURST.samples,
      true,
    );
    // A bound that the user chose is kept to. Under the default, any failure is worth telling.
    const most = typeof options.preemptions === "number" ? options.preemptions : Infinity;
    const { failures } = burst.findings;
    for (const [key, { preemptions = Infinity }] of failures) {
      if (preemptions > most) failures.delete(key);
    }
    if (this.isOver || this.keepGoing || rules.atomicLocker || !main.gathered.usesLocker) return;
    if (this.hasOwnLocker) return;
    const team = this.context.team(main.setup, { ...rules, atomicLocker: true });
    await this.stage("whole-calls", team, { budget: WHOLE_CALLS_BUDGET }).search(bound);
  }

  /** Neither a random schedule nor a search that skips bounds need have the fewest pre-emptions. */
  private async simplify(): Promise<void> {
    const stage = this.stages.find(({ findings }) => findings.failures.size > 0);
    if (!stage) return;
    const [{ preemptions = DEFAULTS.preemptions + 1 }] = stage.findings.failures.values();
    if (preemptions === 0 || stage.covered === preemptions - 1) return;
    const budget =
      stage.name === "random"
        ? SIMPLER_BUDGET * (preemptions > DEFAULTS.preemptions ? 10 : 1)
        : SIMPLER_BUDGET + stage.team.world.work;
    const simpler = new Stage(stage.name, stage.team, this.context, { keepGoing: false, budget });
    const { failures } = (await simpler.search(preemptions - 1)).findings;
    if (failures.size > 0) stage.findings.failures = failures;
  }

  /** The searches that only warn: with alarms that ring early, and with a processor for each process. */
  private async widen(): Promise<void> {
    const { main, rules, context, options, bound } = this;
    const { alarms = this.hasOwnLocker ? "all" : "program", random } = options;
    const { heldBack, heldBackOwn, guarded } = main.gathered;
    const budget = Math.max(WARNINGS_BUDGET, main.world.work / 8);
    const run = (stage: Stage, least = 0): Promise<Stage> =>
      random === undefined ? stage.search(bound, least) : stage.sample(random);
    if (alarms === "all" ? heldBack : alarms === "program" && heldBackOwn) {
      const team = context.team(main.setup, { ...rules, alarms });
      // An early alarm is a pre-emption, so with none the search would only be made again.
      await run(this.stage("timing", team, { budget: options.alarms ? undefined : budget }), 1);
    }
    // A race is two processors at one word, and a process that waits for a processor is at none.
    const setup = this.withProcessorForEach;
    const isShort =
      main.world.knowledge.hasQueued && setup.machine.cpus! > main.setup.machine.cpus!;
    if (isShort && (guarded.size > 0 || rules.races === "all") && context.halt === null) {
      await run(this.stage("races", context.team(setup, rules), { budget, keepGoing: true }));
    }
  }

  private result(search: Stage | undefined): Result {
    const { main, options, context, plain, rules, stages } = this;
    const presenter = new Presenter(main.setup);
    const failures: Reported[] = [];
    const warnings: Warning[] = [];
    // The search's own come first, since they have the fewest pre-emptions.
    for (const { name, findings } of stages.toReversed()) {
      for (const found of name === "races" ? [] : findings.failures.values()) {
        const failure = presenter.failure(found, name);
        if (found.early) warnings.push(presenter.timingWarning(failure));
        else failures.push(failure);
      }
    }
    if (plain.failedBy !== undefined && (failures.length === 0 || this.keepGoing)) {
      failures.push(...presenter.plainFailures(plain));
    }
    const isOnMain = (team: Team): boolean => team.setup === main.setup;
    const gathered = mergeGathered(context.teams.filter(isOnMain).map((team) => team.gathered));
    warnings.push(...presenter.warnings(gathered, rules.races));
    for (const { setup, gathered } of context.teams.filter((team) => !isOnMain(team))) {
      warnings.push(
        ...new Presenter(setup)
          .warnings(gathered, rules.races)
          .filter(({ kind }) => kind === "race"),
      );
    }
    const wanted = distinct(warnings).filter(({ kind }) => !presenter.isExpected(kind));
    if (options.strict)
      failures.push(
        ...wanted.map((warning) => ({ ...warning, preemptions: null, foundBy: "strict" as const })),
      );

    const awaited = options.progress && options.random === undefined ? ["progress"] : [];
    // A search for warnings decides too, if it was asked for and what it finds is a failure.
    const asked = options.strict && options.alarms ? ["timing"] : [];
    const deciding = stages.filter(({ name }) => ["search", ...awaited, ...asked].includes(name));
    const isUnfinished = !search || awaited.some((one) => !stages.some(({ name }) => name === one));
    const stopped =
      deciding.find((stage) => stage.stopped)?.stopped ?? (isUnfinished ? context.halt : null);
    const { schedules = 0, states = 0, outcomes } = search?.findings ?? {};
    const cut = deciding.find(({ findings }) => findings.cut)?.findings.cut;
    const { world } = main;
    return {
      verdict: failures.length > 0 ? "failure" : stopped || isUnfinished ? "incomplete" : "clean",
      stopped,
      preemptions: options.random === undefined ? this.bound : null,
      cpus: world.installation.machine.processors.length,
      assumptions: [
        ...(world.map && rules.atomicInterlocks ? (["atomic-interlocks"] as const) : []),
        ...(rules.atomicLocker ? (["atomic-locker"] as const) : []),
      ],
      heldBack: [
        ...(world.map ? (["quanta"] as const) : []),
        ...(gathered.heldBack ? (["alarms"] as const) : []),
        ...(resolveOptions(main.setup.machine).sample === "pair" &&
        (world.hasSignals || gathered.heldBackOwn)
          ? (["signals"] as const)
          : []),
      ],
      shard: options.shard ?? null,
      fingerprint: presenter.fingerprint([
        rules,
        this.bound,
        this.keepGoing,
        ...(["random", "seed", "progress", "strict", "alarms", "maxInstructions"] as const).map(
          (name) => options[name],
        ),
      ]),
      covered: search?.covered ?? null,
      stages: stages.map(({ report }) => report),
      schedules,
      states,
      steps: context.steps,
      sharedWords: world.knowledge.sharedWords,
      jobs: search?.jobs ?? 1,
      seconds: context.seconds,
      outcomes: presenter.outcomes([...(outcomes?.values() ?? [])], rules.watched),
      failures: distinct(failures).slice(0, MOST_FAILURES),
      warnings: wanted,
      unfinished: cut
        ? { instructions: world.bootInstructions + cut.instructions, replay: presenter.token(cut) }
        : null,
    };
  }
}

function distinct<T extends { message: string }>(all: readonly T[]): T[] {
  return all.filter((one, n) => all.findIndex(({ message }) => message === one.message) === n);
}
