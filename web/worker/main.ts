/** A worker's whole life: it answers the page's requests. */

import { Interrupted } from "../../debugger/session.js";
import { isBadInput } from "../../text/diagnostic.js";
import type { News } from "../project.js";
import { Bench } from "./bench.js";
import { Exploration } from "./exploration.js";
import { library } from "./library.js";

const send = (news: News): void => postMessage(news);
const services = [library, new Bench(send), new Exploration(send)] as const;

export type Requests = typeof library &
  Pick<Bench, keyof Bench> &
  Pick<Exploration, keyof Exploration>;
export type Request = { id: number; name: keyof Requests; args: unknown[] };
/** An error with no message means that the request was stopped. */
export type Reply = { id: number; result?: unknown; error?: string };

addEventListener("message", ({ data: { id, name, args } }: MessageEvent<Request>) => {
  const service = services.find((one) => name in one) as unknown as Record<
    string,
    (...args: unknown[]) => unknown
  >;
  const reply = (answer: Omit<Reply, "id">): void => postMessage({ id, ...answer });
  new Promise((resolve) => resolve(service[name](...args))).then(
    (result) => reply({ result }),
    (error: Error) => {
      if (error instanceof Interrupted) return reply({ error: "" });
      reply({ error: isBadInput(error) ? error.message : `ge645 has a fault: ${error.stack}` });
    },
  );
});
