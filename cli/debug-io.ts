import { setImmediate as breathe } from "node:timers/promises";
import type { ChalkInstance } from "chalk";
import { printable } from "../text/printable.js";
import type { MonitorIo, Span, Style } from "../debugger/io.js";
import type { Observer } from "../emulator/observer.js";
import type { Installation } from "../host/installation.js";
import { readBytes, readText, writeOutput } from "./files.js";
import { drained } from "./leaving.js";
import { coloursFor } from "./messages.js";
import { openPictures, type PictureFlags, type Pictures } from "./pictures.js";

/** How long the monitor may go without looking for a Ctrl-C, in milliseconds. */
const BREATH = 15;

/** Gives the monitor the process's streams and files, and keeps a trace in step with it. */
export class ProcessIo implements MonitorIo {
  /** Under `--json`, standard output is spoken for. */
  readonly stream: NodeJS.WriteStream;
  readonly colours: ChalkInstance;
  readonly readText = readText;
  readonly write = writeOutput;
  private readonly styles: Record<Style, ChalkInstance>;
  private trace: Pictures | undefined;
  private isInMidLine = false;
  private breathedAt = performance.now();

  constructor(
    private readonly json: boolean,
    private readonly traceFlags: PictureFlags,
  ) {
    this.stream = json ? process.stderr : process.stdout;
    const { bold, dim, cyan, yellow, red } = (this.colours = coloursFor(this.stream));
    this.styles = { title: bold, faint: dim, address: cyan, notice: yellow, failure: red.bold };
  }

  print(line: readonly Span[]): void {
    const paint = (span: Span): string =>
      typeof span === "string" ? span : this.styles[span.style](span.text);
    this.endLine();
    this.stream.write(`${line.map(paint).join("")}\n`);
  }

  console(text: string): void {
    if (this.json) return;
    this.stream.write(printable(text));
    this.isInMidLine = !text.endsWith("\n");
  }

  /** Ends a line that the guest has left unfinished. */
  endLine(): void {
    if (this.isInMidLine) this.stream.write("\n");
    this.isInMidLine = false;
  }

  async breathe(): Promise<void> {
    await this.trace?.drain();
    if (this.stream.writableNeedDrain) await drained(this.stream);
    if (performance.now() - this.breathedAt < BREATH) return;
    await breathe();
    this.breathedAt = performance.now();
  }

  readBytes(path: string): Uint8Array {
    return readBytes(path);
  }

  async listenTo(installation: Installation): Promise<Observer | undefined> {
    await this.finish();
    this.trace = await openPictures(installation, this.traceFlags);
    return this.trace?.observer;
  }

  async finish(): Promise<void> {
    this.endLine();
    await this.trace?.finish();
  }
}
