/** Threads come from the face, since each platform starts them in its own way. */

/** One end of the line between the explorer and a worker. */
export interface Port {
  postMessage(message: unknown): void;
  on<Value>(event: string, listener: (value: Value) => void): unknown;
}

export interface Threads {
  /** How many can run at once. */
  readonly cores: number;
  /** Starts a thread that calls `serve` with its own end of the line. */
  start(): Port & { terminate(): unknown };
}
