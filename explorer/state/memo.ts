/**
 * Steps that have been run before. Under the supervisor a step is hundreds of instructions, and a
 * search makes the same one in thousands of states that differ only in what it never looks at.
 */

import { valueOf, type Accesses } from "./recorder.js";

const MOST_BYTES = 2 ** 28;
/** About what a step takes, apart from its inputs and outputs. */
const STEP_BYTES = 3000;

/**
 * Steps from the same registers read the same words until one of those differs. So they form a
 * tree, which branches by the number of that input and then by its value.
 */
interface Node<Step> {
  readonly step: Step;
  readonly branches: (Map<number, Node<Step>> | undefined)[];
}

export class Memo<Step extends { readonly accesses: Accesses }> {
  private readonly roots = new Map<number, Node<Step>>();
  private bytes = 0;
  /** Where the step belongs that `find` last failed to find. */
  private vacancy = { nodes: this.roots, key: 0 };

  constructor(private readonly words: Float64Array) {}

  /** Forgets the steps that would now end sooner. */
  prune(isStale: (accesses: Accesses) => boolean, nodes = this.roots): void {
    for (const [key, { step, branches }] of nodes) {
      if (isStale(step.accesses)) nodes.delete(key);
      else branches.forEach((branch) => this.prune(isStale, branch));
    }
  }

  /** The step that would go just the same way in core as it is now. `key` stands for the registers. */
  find(key: number): Step | undefined {
    if (this.bytes > MOST_BYTES) {
      this.roots.clear();
      this.bytes = 0;
    }
    const { words } = this;
    for (let nodes = this.roots, at = 0; ;) {
      const node = nodes.get(key);
      if (!node) return void (this.vacancy = { nodes, key });
      const { inputs, before } = node.step.accesses;
      while (at < inputs.length && (key = valueOf(words, inputs[at])) === before[at]) at++;
      if (at === inputs.length) return node.step;
      nodes = node.branches[at++] ??= new Map<number, Node<Step>>();
    }
  }

  /** Call after a `find` that failed. */
  add(step: Step): void {
    const { inputs, outputs } = step.accesses;
    this.vacancy.nodes.set(this.vacancy.key, { step, branches: [] });
    this.bytes += STEP_BYTES + 20 * (inputs.length + outputs.length);
  }
}
