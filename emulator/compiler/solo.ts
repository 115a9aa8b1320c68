import { Emitter } from "./emitter.js";

/** For a processor with the ports to itself, whose cycles need only be counted. */
export abstract class SoloEmitter extends Emitter {
  readonly contended = false;

  cycle(): void {
    this.owed.cycles++;
  }

  cycles(_phase: string, served: () => string, again: () => void): void {
    this.settle();
    this.emit("for (;;) { cycles++;");
    this.branch(served(), () => {
      again();
      this.settle();
      this.emit("continue;");
    });
    this.emit("break; }");
  }

  /** Builds a function around a loop that `body` emits, and that runs until `limit`. */
  protected buildLoop<F>(parameters: string, body: () => void): F {
    this.openFunction(parameters);
    this.emit("let instructions = 0, cycles = 0;");
    body();
    this.emit("cpu.instructions += instructions; cpu.memoryCycles += cycles;");
    this.closeFunction();
    return this.build<F>()[0];
  }

  protected settle(): void {
    const { owed } = this;
    this.settleTime();
    this.emit(`instructions = (instructions + ${owed.instructions}) | 0;`);
    this.emit(`cycles = (cycles + ${owed.cycles}) | 0;`);
    owed.instructions = owed.cycles = 0;
  }
}
