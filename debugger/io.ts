import type { Observer } from "../emulator/observer.js";
import type { Installation } from "../host/installation.js";

export type Style = "title" | "faint" | "address" | "notice" | "failure";

/** A piece of a line. */
export type Span = string | { readonly style: Style; readonly text: string };

export function styled(style: Style, text: string): Span {
  return { style, text };
}

/** All that the monitor needs of the world. The text that it hands over is safe to print. */
export interface MonitorIo {
  print(line: readonly Span[]): void;
  /** What the guest's typewriter has printed, with its own newlines and any 9-bit codes. */
  console(text: string): void;
  /** Awaited between slices of anything long, and before a stop is shown. */
  breathe(): Promise<void>;
  readText(path: string): string;
  readBytes(path: string): Uint8Array;
  /** Writes the whole file or none of it. */
  write(path: string, bytes: Uint8Array): void;
  /** Gives an observer that is to hear each new step of a machine, once. */
  listenTo?(installation: Installation): Promise<Observer | undefined>;
}
