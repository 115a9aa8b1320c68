import { formatImage } from "../asm/formats/image.js";
import { saveMachine } from "../host/saved-machine.js";
import { assemble } from "../index.js";
import { chromeTrace } from "../pictures/timeline/chrome-trace.js";
import { timelinePage } from "../pictures/timeline/html.js";
import { Recorder } from "../pictures/timeline/recorder.js";
import { jsonReport } from "../cli/report.js";
import { install } from "./support.js";

export const SOURCE = " bare\n lda 5,dl\n sta n\n dis\nn: dec 0\n end\n";

const { object, listing } = assemble(SOURCE, { listing: true });
const installation = install(SOURCE);
const timeline = new Recorder(installation).finish();

/** One file of each kind, as the product writes it. */
export const SAMPLES = {
  source: SOURCE,
  object,
  listing,
  image: formatImage(installation.setup.software.image),
  machine: saveMachine(installation),
  timeline: timelinePage(timeline),
  report: jsonReport(installation.machine, { stop: "halted", failures: [] }, "", []),
};

export const PERFETTO = chromeTrace(timeline);
