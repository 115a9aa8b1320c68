/** A schedule's story as a table, with a column for each processor. */

import type { Story, StoryLine } from "../explorer/story/story.js";
import { counted } from "../text/wording.js";
import { coloursFor } from "./messages.js";

const paint = coloursFor(process.stdout);

export function storyLines({ lines, omitted, isAbridged, lap }: Story): string[] {
  if (lines.length === 0) return [];
  const movers = [...new Set(lines.flatMap(({ by }) => by ?? []))].sort();
  const processesOn = (mover: StoryLine["by"]): number[] => [
    ...new Set(lines.flatMap(({ by, process }) => (by === mover && process) || [])),
  ];
  const heading = (mover: StoryLine["by"]): string => {
    const [process, another] = processesOn(mover);
    if (mover === "gioc") return "GIOC";
    return process && !another ? `cpu ${mover}, process ${process}` : `cpu ${mover}`;
  };
  const cell = ({ by, process, text }: StoryLine): string =>
    process && processesOn(by).length > 1 ? `process ${process} ${text}` : text;
  const rows = [
    ["moment", ...movers.map(heading), "source", ""],
    ...lines.map((line) => [
      String(line.moment),
      ...movers.map((mover) => (mover === (line.by ?? movers[0]) ? cell(line) : "")),
      line.place,
      line.statement,
    ]),
  ];
  const widths = rows[0].map((_, n) => Math.max(...rows.map((row) => row[n].length)));
  const [head, ...body] = rows.map(([moment, ...cells]) =>
    [moment.padStart(widths[0]), ...cells.map((text, n) => text.padEnd(widths[n + 1]))]
      .join("  ")
      .trimEnd(),
  );
  const gap = omitted > 0 ? [paint.dim(`(${counted(omitted, "earlier line")})`)] : [];
  if (lap !== undefined) {
    const wayIn = lines.filter(({ moment }) => moment <= lap).length;
    body.splice(wayIn, 0, paint.bold("and then, over and over:"));
  }
  const offer = isAbridged ? [paint.dim("(--story whole leaves nothing out)")] : [];
  return [paint.bold(head), ...gap, ...body, ...offer, ""];
}
