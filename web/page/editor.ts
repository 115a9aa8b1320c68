/** The source editor: one file at a time, with its errors, its breakpoints and the processors' lines. */

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { lintKeymap, setDiagnostics } from "@codemirror/lint";
import { EditorState, RangeSet, StateEffect, StateField, type Extension } from "@codemirror/state";
import {
  Decoration,
  EditorView,
  gutter,
  GutterMarker,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import type { Source } from "../../asm/assemble.js";
import type { Diagnostic } from "../../text/diagnostic.js";
import { alm } from "./alm.js";

class Marker extends GutterMarker {
  constructor(
    readonly text: string,
    readonly kind: string,
  ) {
    super();
  }

  override toDOM(): Node {
    return Object.assign(document.createElement("span"), {
      textContent: this.text,
      className: this.kind,
    });
  }
}

const BREAKPOINT = new Marker("●", "breakpoint");
const toggle = StateEffect.define<number>();
const breakpoints = StateField.define<RangeSet<Marker>>({
  create: () => RangeSet.empty,
  update(set, { changes, effects }) {
    set = set.map(changes);
    for (const effect of effects) {
      if (!effect.is(toggle)) continue;
      const others = set.update({ filter: (from) => from !== effect.value });
      set = others.size < set.size ? others : set.update({ add: [BREAKPOINT.range(effect.value)] });
    }
    return set;
  },
});

/** Pairs of a processor and the start of its line. */
const place = StateEffect.define<[number, number][]>();
const places = StateField.define<[number, number][]>({
  create: () => [],
  update: (old, { effects, docChanged }) =>
    effects.find((one) => one.is(place))?.value ?? (docChanged ? [] : old),
  provide: (field) =>
    EditorView.decorations.from(field, (all) =>
      Decoration.set(
        all.map(([cpu, at]) => Decoration.line({ class: `here cpu${cpu}` }).range(at)),
        true,
      ),
    ),
});

export interface EditorEvents {
  edited(text: string): void;
  marked(): void;
}

export class Editor {
  readonly view = new EditorView();
  /** By program and path, so that each file keeps its undoing and its breakpoints. */
  private readonly states = new Map<string, EditorState>();
  private key = "";
  private path = "";
  private readonly extensions: Extension;

  constructor(meanings: Record<string, string>, events: EditorEvents) {
    const mark = (view: EditorView, { from }: { from: number }): boolean => {
      view.dispatch({ effects: toggle.of(from) });
      return true;
    };
    const domEventHandlers = { click: mark };
    this.extensions = [
      gutter({
        class: "marks",
        markers: ({ state }) => state.field(breakpoints),
        domEventHandlers,
        renderEmptyElements: true,
      }),
      lineNumbers({ domEventHandlers }),
      gutter({
        class: "cpus",
        markers: ({ state }) =>
          RangeSet.of(
            state
              .field(places)
              .map(([cpu, at]) => new Marker(String(cpu), `badge cpu${cpu}`).range(at)),
            true,
          ),
      }),
      [breakpoints, places, history(), alm(meanings), EditorState.tabSize.of(8)],
      keymap.of([
        {
          key: "F9",
          run: (view) => mark(view, view.state.doc.lineAt(view.state.selection.main.head)),
        },
        ...[defaultKeymap, historyKeymap, lintKeymap].flat(),
      ]),
      EditorView.contentAttributes.of({ "aria-label": "Source", tabindex: "0" }),
      EditorView.updateListener.of(({ docChanged, state, startState }) => {
        this.states.set(this.key, state);
        if (docChanged) events.edited(state.doc.toString());
        if (state.field(breakpoints) !== startState.field(breakpoints, false)) events.marked();
      }),
    ];
  }

  show(program: string, { path, text }: Source, isFixed: boolean): void {
    [this.key, this.path] = [`${program}\n${path}`, path];
    const known = this.states.get(this.key);
    const extensions = [this.extensions, EditorState.readOnly.of(isFixed)];
    const state =
      known?.doc.toString() === text ? known : EditorState.create({ doc: text, extensions });
    this.states.set(this.key, state);
    this.view.setState(state);
  }

  /** As an edit, which can be undone. */
  replace(insert: string): void {
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert } });
  }

  breakpointsOf(program: string): [string, number][] {
    const marks: [string, number][] = [];
    for (const [key, { doc }] of this.states) {
      if (!key.startsWith(`${program}\n`)) continue;
      for (const at = this.states.get(key)!.field(breakpoints).iter(); at.value; at.next()) {
        marks.push([key.slice(program.length + 1), doc.lineAt(at.from).number]);
      }
    }
    return marks;
  }

  /** One in a macro or an include file is shown at the statement here that led to it. */
  showDiagnostics(all: readonly Diagnostic[]): void {
    const { state } = this.view;
    const shown = all.flatMap((one) => {
      const at = [one, ...one.chain].findLast(({ path }) => path === this.path);
      if (!at || at.line > state.doc.lines) return [];
      const { from: start, text } = state.doc.line(at.line);
      const column = Math.max(0, Math.min(at.column, text.length) - 1);
      const to = start + column + /^\s*\S*/.exec(text.slice(column))![0].length;
      return { from: start + column, to, severity: one.severity, message: one.message };
    });
    this.view.dispatch(setDiagnostics(state, shown));
  }

  /** Each processor's line in this file, if it has one. `followed` is brought into view. */
  showLines(lines: (number | undefined)[], followed?: number): void {
    const { doc } = this.view.state;
    const startOf = (line: number): number => doc.line(Math.min(line, doc.lines)).from;
    const effects: StateEffect<unknown>[] = [
      place.of(
        lines.flatMap((line, cpu) => (line ? [[cpu, startOf(line)] as [number, number]] : [])),
      ),
    ];
    this.view.dispatch({ effects });
    if (!followed) return;
    // Only the editor scrolls, and never the page.
    const { scrollDOM } = this.view;
    const top = this.view.lineBlockAt(startOf(followed)).top - scrollDOM.scrollTop;
    if (top < 0 || top > scrollDOM.clientHeight - 40)
      scrollDOM.scrollTop += top - scrollDOM.clientHeight / 3;
  }
}
