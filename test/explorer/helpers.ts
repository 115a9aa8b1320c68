import { Replay } from "../../explorer/replay/replay.js";
import { parseToken } from "../../explorer/replay/token.js";
import { bareSoftware, supervisedSoftware } from "../../host/setup.js";
import { programOf } from "../support.js";

export { LONG } from "../support.js";

/** A bundled program or a source, bare if it says so. */
export function setupOf(nameOrSource, { locker, ...machine } = {}) {
  const program = programOf(nameOrSource);
  const [first] = program.objects;
  const software = first.bare ? bareSoftware(first) : supervisedSoftware([program], true, locker);
  return { software, machine };
}

/** Source from statements that are parted by semicolons or lines. */
export function source(text) {
  const statements = text.split(/[;\n]/).map((statement) => statement.trim());
  const indented = statements.map((one) => (/^\w+:/.test(one) ? one : `\t${one}`));
  return `${indented.join("\n")}\n\tend\n`;
}

/** A bare machine with little core, which is quicker to build. */
export function bare(text, machine = {}) {
  return setupOf(source(`bare; ${text}`), { wordsPerController: 2 ** 15, ...machine });
}

export function supervised(text, machine = {}) {
  return setupOf(source(`include multics; entry main; ${text}`), machine);
}

/** Each outcome's words, in decimal. */
export function outcomesOf({ outcomes }) {
  const words = ({ dump }) =>
    Object.entries(dump)
      .sort()
      .map(([, word]) => parseInt(word, 8));
  return outcomes.map((outcome) => words(outcome).join()).sort();
}

/** Follows a token to its end. */
export function replayed(setup, token) {
  const replay = new Replay(setup, parseToken(token));
  const ending = replay.ending(replay.advance());
  return { ending, replay, machine: replay.installation.machine };
}
