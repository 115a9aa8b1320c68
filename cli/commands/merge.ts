import { buffer } from "node:stream/consumers";
import { Command } from "commander";
import type { Report } from "../../explorer/report/read.js";
import { decodeText } from "../../text/decode.js";
import { Exit } from "../exit.js";
import { isFile, readBytes, STANDARD } from "../files.js";
import { withExamples } from "../options.js";

export function mergeCommand(): Command {
  const command = new Command("merge")
    .summary("give one verdict from the reports of an exploration's shards")
    .description(
      "Give one verdict from what `explore --shard I/N --json` printed for each I from 1 to N. " +
        "A shard that is missing, given twice or from another search is refused.",
    )
    .argument("<file...>", "one report or several in a row; - is standard input")
    .option("--json", "print one JSON object and nothing else")
    .action(merge);
  return withExamples(command, "merge shard-*.json", "merge - --json");
}

async function merge(paths: string[], { json }: { json?: true }): Promise<void> {
  const [{ readReports }, { mergeReports }, { reportExploration }] = await Promise.all([
    import("../../explorer/report/read.js"),
    import("../../explorer/report/merge.js"),
    import("../exploration.js"),
  ]);
  const reports: Report[] = [];
  for (const path of paths) {
    // As a stream, since the shards at the other end of the pipe may be hours away.
    const isPiped = path === STANDARD && !isFile(path);
    const name = isPiped ? "stdin" : path;
    const bytes = isPiped ? await buffer(process.stdin) : readBytes(path);
    reports.push(...readReports(decodeText(bytes, name, ["report"]), name));
  }
  const result = mergeReports(reports);
  const words = Object.keys(result.outcomes[0]?.dump ?? {});
  const dump = words.length > 0 ? words : undefined;
  // A report does not name its program.
  const status = reportExploration(result, undefined, ["PROGRAM"], { json, dump });
  // It was a shard that was interrupted, not this command.
  process.exitCode = status === Exit.Interrupted ? Exit.Limit : status;
}
