/** What the page knows and can do. The components draw it, and hold nothing of their own. */

import type { Source } from "../../asm/assemble.js";
import type { Span } from "../../debugger/io.js";
import type { Pace } from "../../debugger/pace.js";
import type { ExploreOptions } from "../../explorer/options.js";
import type { Detail, StoryLine } from "../../explorer/story/story.js";
import type { Diagnostic } from "../../text/diagnostic.js";
import { fileName } from "../../text/wording.js";
import {
  DEFAULT_OPTIONS,
  type News,
  type Options,
  type Project,
  type Schedule,
  type View,
} from "../project.js";
import type { Report } from "../worker/exploration.js";
import type { Catalogue } from "../worker/library.js";
import { Editor } from "./editor.js";
import { Remote } from "./remote.js";
import * as shelf from "./shelf.js";

export type Unit = "line" | "instruction" | "cycle";
export type Tab = "Explorer" | "Timeline" | "Monitor";

const STEPS = { line: "next", instruction: "step", cycle: "cycle" };
const NAMED_LOCKER = /^\s*name\s+locker\s*(".*)?$/m;
const MOST_LOG_LINES = 500;
/** In milliseconds: from a key to the assembler, and from Stop to the end of an explorer that does not heed it. */
const [PAUSE, PATIENCE] = [250, 1500];

export class Workbench {
  project: Project = {
    name: "",
    files: [],
    options: { ...DEFAULT_OPTIONS, ...shelf.get<Options>("options") },
  };
  /** The file in the editor. */
  path = "";
  view?: View;
  /** Whether the machine is not of the program as it now stands. */
  isStale = true;
  diagnostics: readonly Diagnostic[] = [];
  message?: { text: string; isError: boolean };
  /** The monitor's last remark on why the machine is where it is. */
  notice = "";
  log: (readonly Span[])[] = [];
  pace: Pace = "full";
  unit: Unit = "line";
  tab: Tab = "Explorer";
  search: ExploreOptions = {};
  detail: Detail = "brief";
  progress?: string;
  /** With the program that it is of, which its tokens need. */
  report?: Report & { project: Project };
  timeline?: { page: string; of: number };
  readonly editor: Editor;
  private explorer?: Remote;
  private checking = 0;
  private seeking?: { next?: number };

  constructor(
    private readonly machine: Remote,
    readonly catalogue: Catalogue,
    readonly redraw: () => void,
  ) {
    this.useOptions(this.project.options);
    this.editor = new Editor(catalogue.meanings, {
      edited: (text) => this.edited(text),
      marked: () =>
        void machine.call("setBreakpoints", this.editor.breakpointsOf(this.project.name)),
    });
  }

  /** For whatever the user asks: it shows any error, and draws the page before and after. */
  act = (action: () => unknown): void => {
    [this.message, this.notice] = [undefined, ""];
    new Promise((resolve) => resolve(action()))
      .catch(({ message }: Error) => message && (this.message = { text: message, isError: true }))
      .finally(this.redraw);
    this.redraw();
  };

  hear(news: News): void {
    if ("view" in news) {
      this.view = news.view;
      this.showLines(true);
    } else if ("said" in news) {
      this.say(news.said);
      const [first] = news.said;
      if (typeof first === "object" && first.style === "notice") {
        const text = news.said
          .map((span) => (typeof span === "string" ? span : span.text))
          .join("");
        // An indented remark is about one processor, and must not hide why the machine stopped.
        if (!text.startsWith(" ") || this.notice === "") this.notice = text.trim();
      }
      // The view that follows is drawn with all that was said.
      if (this.tab !== "Monitor") return;
    } else if ("progress" in news) this.progress &&= news.progress;
    else download(news.file, news.bytes as BlobPart);
    this.redraw();
  }

  // Programs.

  get files(): Source[] {
    const { files, locker = [this.catalogue.locker] } = this.project;
    return [...files, ...locker.filter((one) => !files.some(({ path }) => path === one.path))];
  }

  hasSourcesOf({ files, locker }: Project): boolean {
    return (
      this.project.files === files && spelling(this.project.locker ?? []) === spelling(locker ?? [])
    );
  }

  /** A bundled program's files as they came. */
  bundled(name: string): Source[] | undefined {
    return this.catalogue.programs.find((one) => one.name === name)?.files;
  }

  filesOf(name: string): Source[] | undefined {
    return shelf.filesOf(name) ?? this.bundled(name);
  }

  /** Another tab has stored something. An edit of ours must not undo one of its. */
  catchUp(): void {
    const { name, files } = this.project;
    const now = this.filesOf(name);
    if (!now || spelling(now) === spelling(files)) return;
    [this.project, this.isStale] = [{ ...this.project, files: now }, true];
    this.showFile(this.path);
    this.checkSoon();
  }

  async choose(name: string, schedule?: Schedule): Promise<void> {
    if (!schedule) leaveLink();
    this.load(name, this.filesOf(name)!);
    await this.restart(schedule);
  }

  /** Puts files on the shelf, under another name if that one has other files. Gives the name. */
  adopt(wanted: string, files: Source[]): string {
    for (let name = wanted, n = 2; ; name = `${wanted}_${n++}`) {
      const had = this.filesOf(name);
      if (!had) this.kept(shelf.keep(name, files));
      if (!had || spelling(had) === spelling(files)) return name;
    }
  }

  /** Chooses a Locker of the user's, and puts it on the shelf as `adopt` does a program. */
  adoptLocker([{ path: given, text }, ...included]: Source[]): void {
    for (let path = `${stem(given)}.alm`, n = 2; ; path = `${stem(given)}_${n++}.alm`) {
      const [files, had] = [[{ path, text }, ...included], shelf.lockerOf(path)];
      if (had && spelling(had) !== spelling(files)) continue;
      if (!had) this.kept(shelf.keepLocker(files));
      this.useOptions({ locker: path });
      return void shelf.put("options", this.project.options);
    }
  }

  /** Starts one from the version of ours that is chosen. */
  async copyLocker(): Promise<void> {
    const version = this.project.options.locker === "published" ? "published" : "corrected";
    await this.openLocker([await this.machine.call("lockerSource", version)]);
  }

  async open(chosen: { name: string; bytes: Uint8Array }[]): Promise<void> {
    const files: Source[] = [];
    for (const { name: path, bytes } of chosen) {
      const text = await this.machine.call("decode", path, bytes);
      if (text !== undefined) files.push({ path, text });
      else return this.restore(path, bytes);
    }
    const included = files.filter(({ path }) => path.endsWith(".incl.alm"));
    const locker = files.find(
      (file) =>
        !included.includes(file) && (file.path === "locker.alm" || NAMED_LOCKER.test(file.text)),
    );
    const rest = files.filter((file) => file !== locker);
    const first = rest.find((file) => !included.includes(file));
    if (locker && !first) return this.openLocker([locker, ...included]);
    if (!first) throw new Error("Open an include file together with the program that includes it.");
    if (locker) this.adoptLocker([locker, ...included]);
    await this.choose(this.adopt(stem(first.path), [...new Set([first, ...rest])]));
  }

  async openLink(fragment: string): Promise<void> {
    const { name, files, options, locker, schedule } = await this.machine.call(
      "parseLink",
      fragment,
    );
    this.useOptions({ ...DEFAULT_OPTIONS, ...options });
    if (locker) this.adoptLocker(locker);
    await this.choose(this.adopt(name, files), schedule);
  }

  showFile(path: string): void {
    const file = this.files.find((one) => one.path === path) ?? this.files[0];
    this.path = file.path;
    this.editor.show(this.project.name, file, file === this.catalogue.locker);
    this.editor.showDiagnostics(this.diagnostics);
    this.showLines(true);
  }

  download(): void {
    download(fileName(this.path), this.files.find(({ path }) => path === this.path)!.text);
  }

  /** Of a bundled program's file. */
  revert(): void {
    const original = this.bundled(this.project.name)?.find(({ path }) => path === this.path);
    if (original) this.editor.replace(original.text);
  }

  async share(): Promise<void> {
    const { fragment, isAsShown } = await this.machine.call("share", this.project, !this.isStale);
    history.replaceState(null, "", `#${fragment}`);
    const copied = await navigator.clipboard?.writeText(location.href).then(
      () => true,
      () => false,
    );
    const lost = isAsShown
      ? ""
      : " It has the program, but not this run, which was changed by hand: save the machine for that.";
    this.message = {
      text: `The link is in the address bar${copied ? " and on the clipboard" : ""}.${lost}`,
      isError: false,
    };
  }

  // The machine.

  async setOptions(options: Partial<Options>): Promise<void> {
    this.useOptions(options);
    leaveLink();
    shelf.put("options", this.project.options);
    if (options.locker) {
      this.showFile(this.path);
      this.checkSoon();
    }
    await this.restart();
  }

  async restart(schedule?: Schedule): Promise<void> {
    const { project } = this;
    [this.isStale, this.timeline] = [true, undefined];
    await this.machine.call("start", project, schedule);
    this.isStale = this.project !== project;
    this.showLines(true);
  }

  async run(): Promise<void> {
    if (this.isStale) await this.restart();
    else if (this.view?.state === "ended") await this.machine.call("obey", "goto start");
    await this.machine.call("run", this.pace);
  }

  async stop(): Promise<void> {
    const { explorer } = this;
    if (this.progress && explorer) {
      void explorer.call("stopExploring").catch(() => {});
      setTimeout(
        () => this.progress && this.explorer === explorer && void explorer.end(),
        PATIENCE,
      );
    }
    await this.machine.call("stop");
  }

  step(backwards: boolean): Promise<void> {
    return this.order("obey", (backwards ? "reverse-" : "") + STEPS[this.unit]);
  }

  command(line: string): Promise<void> {
    this.say([{ style: "title", text: `(cpu ${this.view?.selected ?? 0}) ${line}` }]);
    return this.order("obey", line).catch((error: Error) => {
      if (error.message) this.say([{ style: "failure", text: error.message }]);
    });
  }

  /** Anything that needs a machine of the program as it stands. */
  order: Remote["call"] = async (name, ...args): Promise<never> => {
    if (this.isStale) await this.restart();
    return (await this.machine.call(name, ...args)) as never;
  };

  /** A slider asks faster than the machine can go, so only its latest wish is kept. */
  async seek(moment: number): Promise<void> {
    if (this.seeking) return void (this.seeking.next = moment);
    const seeking: { next?: number } = (this.seeking = { next: moment });
    try {
      for (let goal; (goal = seeking.next) !== undefined;) {
        seeking.next = undefined;
        await this.machine.call("obey", `goto ${goal}`);
      }
    } finally {
      this.seeking = undefined;
    }
  }

  /** The moment that the slider is on its way to, or else the present. */
  get moment(): number {
    return this.seeking?.next ?? this.view?.moment ?? 0;
  }

  async showTab(tab: Tab): Promise<void> {
    this.tab = tab;
    if (tab === "Timeline" && this.timeline?.of !== this.view?.last) await this.drawTimeline();
  }

  async drawTimeline(): Promise<void> {
    this.timeline = { page: await this.order("timeline"), of: this.view!.last };
  }

  // The explorer.

  async explore(): Promise<void> {
    const { project } = this;
    void this.explorer?.end();
    const explorer = (this.explorer = new Remote((news) => this.hear(news)));
    [this.tab, this.report, this.progress] = ["Explorer", undefined, "Starting"];
    try {
      this.report = {
        ...(await explorer.call("explore", project, this.search, this.detail)),
        project,
      };
    } finally {
      if (this.explorer === explorer) this.progress = undefined;
      void explorer.end();
    }
  }

  /** Puts the machine at a moment of a token's schedule, and shows the file with that place. */
  async visit(token: string, { moment, by, place = "" }: Partial<StoryLine> = {}): Promise<void> {
    if (this.isStale || this.view?.token !== token) await this.restart({ token });
    if (moment === undefined) return;
    await this.machine.call(
      "obey",
      `goto ${moment}`,
      ...(typeof by === "number" ? [`cpu ${by}`] : []),
    );
    const [name, line] = place.split(":");
    const file = this.files.find(({ path }) => fileName(path) === name);
    if (!file) return;
    this.showFile(file.path);
    this.showLines(false, Number(line));
  }

  useOptions(changes: Partial<Options>): void {
    const options = { ...this.project.options, ...changes };
    const locker = shelf.lockerOf(options.locker);
    // Another tab, or the browser, may have forgotten it.
    if (!locker && options.locker !== "published") options.locker = "corrected";
    this.project = { ...this.project, options, locker };
  }

  private async openLocker(files: Source[]): Promise<void> {
    this.adoptLocker(files);
    leaveLink();
    this.showFile(this.project.options.locker);
    this.checkSoon();
    this.redraw();
    await this.restart();
  }

  private load(name: string, files: Source[]): void {
    this.project = { ...this.project, name, files };
    [this.view, this.report, this.diagnostics, this.log] = [undefined, undefined, [], []];
    shelf.put("chosen", name);
    this.showFile(files[0].path);
    void this.machine.call("setBreakpoints", this.editor.breakpointsOf(name));
    this.checkSoon();
  }

  private async restore(path: string, bytes: Uint8Array): Promise<void> {
    const { files, locker } = await this.machine.call("restore", path, bytes);
    if (locker?.length) this.adoptLocker(locker);
    const { view } = this;
    const shown =
      files.length > 0
        ? files
        : [{ path: `${stem(path)}.alm`, text: '" This machine was saved with no source.\n' }];
    const name = this.adopt(stem(shown[0].path), shown);
    this.load(name, shown);
    [this.view, this.isStale, this.timeline] = [view, false, undefined];
    this.showLines(true);
  }

  private kept(isStored: boolean): void {
    if (isStored) return;
    this.message = {
      text: "This browser will not store your edits. Download them before you leave.",
      isError: true,
    };
  }

  private edited(text: string): void {
    const { name, files, locker } = this.project;
    const edit = (all?: Source[]): Source[] | undefined =>
      all?.some(({ path }) => path === this.path)
        ? all.map((file) => (file.path === this.path ? { ...file, text } : file))
        : undefined;
    const [newFiles, newLocker] = [edit(files), edit(locker)];
    this.project = { ...this.project, files: newFiles ?? files, locker: newLocker ?? locker };
    [this.isStale, this.message] = [true, undefined];
    if (newFiles) this.kept(shelf.keep(name, newFiles));
    if (newLocker) this.kept(shelf.keepLocker(newLocker));
    leaveLink();
    this.checkSoon();
    this.redraw();
  }

  private checkSoon(): void {
    clearTimeout(this.checking);
    this.checking = setTimeout(() => void this.check(), PAUSE);
  }

  private async check(): Promise<void> {
    const { project } = this;
    const diagnostics = await this.machine.call("check", project);
    if (!this.hasSourcesOf(project)) return;
    this.editor.showDiagnostics((this.diagnostics = diagnostics));
    this.redraw();
  }

  private showLines(follows: boolean, line?: number): void {
    const processors = this.isStale ? [] : (this.view?.processors ?? []);
    const lines = processors.map(
      ({ source, callers }) => [source, ...callers].find((one) => one?.path === this.path)?.line,
    );
    this.editor.showLines(lines, follows ? lines[this.view?.selected ?? 0] : line);
  }

  private say(line: readonly Span[]): void {
    this.log = [...this.log.slice(-MOST_LOG_LINES), line];
  }
}

/** A reload would otherwise open the link again, and not what the user has gone on to. */
function leaveLink(): void {
  if (location.hash) history.replaceState(null, "", location.href.split("#")[0]);
}

function spelling(files: Source[]): string {
  return JSON.stringify(files.map(({ path, text }) => [fileName(path), text]));
}

function stem(path: string): string {
  return fileName(path).replace(/\.[^.]*$/, "");
}

function download(name: string, contents: BlobPart): void {
  const href = URL.createObjectURL(new Blob([contents], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: fileName(name) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
