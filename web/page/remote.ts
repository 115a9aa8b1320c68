/** The page's end of a worker. */

import type { News } from "../project.js";
import type { Reply, Requests } from "../worker/main.js";

/** The workers' script is in the page, gzipped, in an element that the browser does not run. */
const script = (async () => {
  const bytes = Uint8Array.from(atob(document.getElementById("worker")!.textContent), (one) =>
    one.charCodeAt(0),
  );
  const text = await new Response(
    new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")),
  ).blob();
  return URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
})();

export class Remote {
  private readonly worker = script.then((address) => new Worker(address));
  private readonly pending = new Map<number, (reply: Reply) => void>();
  private lastId = 0;

  constructor(hear: (news: News) => void) {
    void this.worker.then((worker) => {
      worker.onmessage = ({ data }: MessageEvent<Reply | News>) =>
        "id" in data ? this.pending.get(data.id)?.(data) : hear(data);
    });
  }

  /** An error's message is fit to show. It is empty if the request was stopped. */
  async call<Name extends keyof Requests>(
    name: Name,
    ...args: Parameters<Requests[Name]>
  ): Promise<Awaited<ReturnType<Requests[Name]>>> {
    const id = ++this.lastId;
    const reply = new Promise<Reply>((resolve) => this.pending.set(id, resolve));
    (await this.worker).postMessage({ id, name, args });
    const { result, error } = await reply;
    this.pending.delete(id);
    if (error !== undefined) throw new Error(error);
    return result as Awaited<ReturnType<Requests[Name]>>;
  }

  async end(): Promise<void> {
    (await this.worker).terminate();
    for (const [id, resolve] of this.pending) resolve({ id, error: "" });
  }
}
