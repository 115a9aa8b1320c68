/** Tells prose from a statement, after a semicolon in a `"` comment. ALM always saw a statement. */

import type { Assembly } from "./assembly.js";
import { machineOperation } from "./operations/instructions.js";
import { isLaterInstruction } from "./operations/later-machines.js";

/** Labels, an operation, an operand, and the first character of any more words. */
const PARTS = /((?:[\w.]+[ \t]*:[ \t]*){0,20})([\w.]*)[ \t]*([^\s;"]*)[ \t]*([^;"]?)/y;
const UNLIKE_A_WORD = /[|$(]|,./;
/** These change how the rest of the source is read. */
const FAR_REACHING = new Set(["end", "macro", "shared", "name", "dup"]);

/** Whether the text at the scanner is prose. If only assembling it can tell, it is put on trial. */
export function isProse(assembly: Assembly, isOperation: (name: string) => boolean): boolean {
  const { scanner, reader, reporter, readings } = assembly;
  PARTS.lastIndex = scanner.at;
  const [, labels, word, operand, more] = PARTS.exec(scanner.text)!;
  const name = word.toLowerCase();
  const isInstruction = machineOperation(name) !== undefined || isLaterInstruction(name);
  const onlyLabels = labels !== "" && word + operand === "";
  if (!onlyLabels && !isInstruction && !isOperation(word)) return true;
  const likeCode = isInstruction || UNLIKE_A_WORD.test(operand);
  // This can only be a statement, and an error in it is the programmer's to mend.
  if (more === "" && (likeCode || (labels === "" && operand === ""))) return false;

  const place = reader.placeKey(scanner.at);
  if (!readings.has(place)) {
    reader.frame.onTrial = place;
    if (FAR_REACHING.has(name) && (more !== "" || name === "end")) readings.suspect(place);
    return false;
  }
  if (!onlyLabels && (likeCode || more === "")) {
    reporter.warning("this does not assemble as a statement, so it is read as part of the comment");
  }
  return true;
}
