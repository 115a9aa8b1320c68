// Shows that assembly time is linear in the length of the source.
import { assemble } from "../../dist/asm/assemble.js";

const HEADING = ["\tmacro\tbump", "\taos\t&1", "\t&end"];

/** Ten lines with the usual mix: labels, names used above and below, literals, a link, a macro. */
function block(n) {
  return [
    `" Block ${n}.`,
    `\tequ\tsize${n},${n}*2+1`,
    `loop${n}:\tlda\tdata${n},x1\t" a remark`,
    `\tada\t=${n}`,
    `\tcmpa\tsize${n},dl`,
    `\tbump\t(bp|${n % 100},*)`,
    `\tstq\tother$name${n % 500}`,
    `\ttnz\tloop${n}-*,ic`,
    `data${n}:\tdec\t${n}.5`,
    `\tvfd\t18/loop${n},o9/17,a9/z`,
  ];
}

function bestMilliseconds(lines) {
  const blocks = Array.from({ length: lines / 10 }, (_, n) => block(n));
  const text = [...HEADING, ...blocks.flat()].join("\n");
  let best = Infinity;
  for (let run = 0; run < 5; run++) {
    const start = performance.now();
    const { diagnostics } = assemble({ path: "bench.alm", text });
    best = Math.min(best, performance.now() - start);
    if (diagnostics.length > 0) throw new Error(diagnostics[0].message);
  }
  return best;
}

/** The best of five assemblies at each size, as `[{ lines, milliseconds, microsecondsPerLine }]`. */
export function measureAssembler() {
  // The long source goes first, so that the short one is not charged for warming up.
  const results = [100_000, 10_000].map((lines) => {
    const milliseconds = bestMilliseconds(lines);
    return { lines, milliseconds, microsecondsPerLine: (1000 * milliseconds) / lines };
  });
  return results.reverse();
}
