/** What the editor knows of ALM: its colours, and what each instruction means. */

import { StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { hoverTooltip } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

export function alm(meanings: Record<string, string>): Extension {
  const meaningOf = (word: string): string | undefined =>
    Object.hasOwn(meanings, word) ? meanings[word] : undefined;
  const language = StreamLanguage.define({
    startState: () => ({ inOperand: false, depth: 0 }),
    languageData: { commentTokens: { line: '"' } },
    token(stream, state) {
      if (stream.sol()) [state.inOperand, state.depth] = [false, 0];
      if (stream.eatSpace()) return null;
      if (state.depth === 0 && stream.match(/".*/)) return "comment";
      if (!state.inOperand) {
        if (stream.match(/[\w.]+:/)) return "labelName";
        state.inOperand = true;
        if (stream.match(/[\w.]+/)) return meaningOf(stream.current()) ? "keyword" : "typeName";
      }
      if (stream.match(/=?[o-]?\d[\d.]*\b/)) return "number";
      if (stream.match(/[\w.$]+/)) return null;
      const mark = stream.next();
      state.depth = Math.max(0, state.depth + Number(mark === "(") - Number(mark === ")"));
      if (mark === ";" && state.depth === 0) state.inOperand = false;
      return "punctuation";
    },
  });
  const hover = hoverTooltip(({ state }, at) => {
    const word = state.wordAt(at);
    if (!word) return null;
    const name = state.sliceDoc(word.from, word.to);
    const before = state.sliceDoc(state.doc.lineAt(at).from, word.from);
    if (!meaningOf(name) || !/^([^"]*;)?\s*([\w.]+:\s*)*$/.test(before)) return null;
    const dom = Object.assign(document.createElement("div"), {
      className: "meaning",
      textContent: `${name}: ${meaningOf(name)}`,
    });
    return { pos: word.from, end: word.to, above: true, create: () => ({ dom }) };
  });
  return [language, syntaxHighlighting(classHighlighter), hover];
}
