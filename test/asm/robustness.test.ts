import fc from "fast-check";
import { expect, it } from "vitest";
import { bareImage } from "../../asm/formats/bare.js";
import { formatDiagnostic, InputError } from "../../text/diagnostic.js";
import { disassembleImage, disassembleObject } from "../../asm/disassembler/disassemble-program.js";
import { parseImage } from "../../asm/formats/image.js";
import { parseObject, serializeObject } from "../../asm/formats/object-file.js";
import { decodeText } from "../../text/decode.js";
import { attempt, objectOf, SAMPLE } from "./helpers.js";
import { LONG } from "../support.js";

const PIECES = [
  ...' \n;:,"()*/+-|<>[]$=&%^?#.089adlo\0\x1bé\ud800',
  ...[
    "&end",
    "&(",
    "&)",
    "&[",
    "&]",
    "&R",
    "&F",
    "99999999999",
    "262143",
    "-*",
    "slot",
    "totals",
    "now",
    "was",
  ],
  ...[
    "dup 3",
    "dupend",
    "ifend",
    "ifend_exit",
    "ife a,b",
    "macro each",
    "end",
    "org 9",
    "use own",
    "mastermode",
    "sharedend",
    "shared s",
    "include f",
    "start 5",
    "bss ,",
  ].map((s) => `\n ${s}\n`),
];

/** The text with a few stretches of it replaced. */
function mutations(text: string) {
  const edit = fc.tuple(fc.noBias(fc.nat(text.length)), fc.nat(4), fc.constantFrom("", ...PIECES));
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce(
        (done, [at, length, piece]) => done.slice(0, at) + piece + done.slice(at + length),
        text,
      ),
    );
}

/** Runs a step that may refuse its input, but only with an InputError. */
function orRefusal<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return undefined;
  }
}

it("makes a sound object or an error of any source", () => {
  const files = { "f.incl.alm": "each lda,(1,2)" };
  let assembled = 0;
  const property = fc.property(mutations(SAMPLE.replace(/ +/g, " ")), (source) => {
    const { object, diagnostics } = attempt(source, { files, listing: true });
    expect(diagnostics.some((d) => d.severity === "error")).toBe(object === undefined);
    for (const each of diagnostics)
      expect(formatDiagnostic(each)).toMatch(/^[\w.]+:[1-9]\d*:[1-9]\d*: /);
    if (!object) return;
    assembled++;
    expect(serializeObject(parseObject(serializeObject(object), "o"))).toBe(
      serializeObject(object),
    );
    const again = attempt(disassembleObject(object)).object;
    expect(again?.sections[0].runs).toEqual(object.sections[0].runs);
    orRefusal(() => bareImage(object));
  });
  fc.assert(property, { seed: 645, numRuns: LONG ? 1000 : 200 });
  expect(assembled).toBeGreaterThan(LONG ? 20 : 4);
});

it("refuses a damaged object file, or reads it unchanged", () => {
  const object = objectOf(SAMPLE);
  const property = fc.property(mutations(serializeObject(object)), (text) => {
    const read = orRefusal(() => parseObject(text, "o"));
    if (read) expect(read).toEqual(object);
  });
  fc.assert(property, { seed: 645, numRuns: LONG ? 300 : 100 });
});

it("can use or refuse an object that has a good checksum and any value in any field", () => {
  const json = JSON.stringify(objectOf(SAMPLE), (key, value) => (key === "path" ? "t" : value));
  const values = [...json.matchAll(/(?<=":)(?:\d+|"\w+"|true|false)/g)];
  const value = fc.constantFrom(
    "null",
    "-1",
    "0",
    "1",
    "3",
    "1.5",
    "262143",
    "1e99",
    '""',
    '"x"',
    "[]",
    "{}",
    "true",
  );
  const property = fc.property(fc.constantFrom(...values), value, (old, text) => {
    const changed = JSON.parse(
      json.slice(0, old.index) + text + json.slice(old.index + old[0].length),
    );
    const object = orRefusal(() => parseObject(serializeObject(changed), "o"));
    if (!object) return;
    expect(disassembleObject(object)).toMatch(/\tend\n$/);
    orRefusal(() => bareImage(object));
  });
  fc.assert(property, { seed: 645, numRuns: LONG ? 400 : 100 });
});

it("reads or refuses any image, and any bytes", () => {
  const image = mutations(
    "# two words\n004000 000005235007 000000616000\n100 7\nstart 4000 4001\n",
  );
  const bytes = fc.oneof(
    image.map((text) => Buffer.from(text)),
    fc.uint8Array(),
  );
  const property = fc.property(bytes, (input) => {
    orRefusal(() => disassembleImage(parseImage(decodeText(input, "i"), "i"), "i"));
  });
  fc.assert(property, { seed: 645, numRuns: LONG ? 500 : 100 });
});
