import { parentPort } from "node:worker_threads";
import { serve } from "../explorer/workers/worker.js";

serve(parentPort!);
