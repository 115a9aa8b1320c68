/** The explorer, for a worker of its own, so that the machine can be stepped meanwhile. */

import { explore, type ExploreOptions } from "../../explorer/explore.js";
import { expectedWarnings } from "../../explorer/report/result.js";
import { progressLine, verdictLines } from "../../explorer/report/verdict.js";
import { storyOf, type Detail, type Story } from "../../explorer/story/story.js";
import type { Setup } from "../../host/setup.js";
import type { News, Project } from "../project.js";
import { setupOf } from "./software.js";

const MOST_FINDINGS = 4;

export interface Finding {
  heading: string;
  message: string;
  token: string;
  story: Story;
}

export interface Report {
  verdict: "clean" | "failure" | "incomplete";
  lines: string[];
  findings: Finding[];
}

export class Exploration {
  private stopping?: AbortController;

  constructor(private readonly send: (news: News) => void) {}

  explore = async (project: Project, options: ExploreOptions, detail: Detail): Promise<Report> => {
    const setup: Setup = setupOf({ ...project, options: { ...project.options, console: false } });
    const result = await explore(setup, {
      ...options,
      seed: project.options.seed ?? undefined,
      signal: (this.stopping = new AbortController()).signal,
      onProgress: (progress) => this.send({ progress: progressLine(progress) }),
    });
    const findings = [
      ...result.failures.map((one) => ({ ...one, heading: "Failure" })),
      ...result.warnings.map((one) => ({ ...one, heading: `Warning (${one.kind})` })),
    ];
    return {
      verdict: result.verdict,
      lines: verdictLines(result, expectedWarnings(setup)),
      findings: findings.slice(0, MOST_FINDINGS).map(({ heading, message, replay: token }) => ({
        ...{ heading, message, token },
        story: storyOf(setup, token, detail),
      })),
    };
  };

  stopExploring = (): void => this.stopping?.abort();
}
