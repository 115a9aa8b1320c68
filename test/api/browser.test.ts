import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import * as library from "../../index.js";
import { HAS_CHROMIUM, launchChromium } from "../chromium.js";
import { LONG, ROOT } from "../support.js";

/** With no shims and no externals, so an import of Node's fails the build. */
function bundle() {
  return build({
    stdin: {
      contents: 'import * as all from "./dist/index.js"; window.ge645 = all;',
      resolveDir: ROOT,
    },
    bundle: true,
    platform: "browser",
    format: "esm",
    write: false,
    logLevel: "silent",
  });
}

it("bundles for a browser with no warning", async () => {
  expect((await bundle()).warnings).toEqual([]);
});

describe.skipIf(!HAS_CHROMIUM)("the library in Chromium", () => {
  let browser, page;

  beforeAll(async () => {
    const { outputFiles } = await bundle();
    browser = await launchChromium();
    page = await browser.newPage();
    await page.addScriptTag({ type: "module", content: outputFiles[0].text });
    await page.waitForFunction(() => "ge645" in window);
  });
  afterAll(() => browser?.close());

  /** Calls a function in the page, with the bundled library and an argument that JSON can carry. */
  const inPage = (use, argument = null) =>
    page.evaluate(`(${use})(ge645, ${JSON.stringify(argument)})`);

  it("runs bank, to the same instruction as in Node", async () => {
    const runBank = ({ Machine }) => {
      const machine = Machine.load("bank", { cpus: 4 });
      const result = machine.run();
      return [result, machine.takeOutput(), machine.instructions, machine.microseconds];
    };
    const outcome = await inPage(runBank);
    expect(outcome[0]).toEqual({ stop: "halted", failures: [], warnings: [] });
    expect(outcome).toEqual(runBank(library));
  });

  it.runIf(LONG)("saves a machine that it and Node can both restore", async () => {
    const saved = await inPage(({ Machine }) => {
      const machine = Machine.load("bank");
      machine.run({ instructions: 100_000 });
      return [...machine.snapshot()];
    });
    const finish = ({ Machine }, bytes) => {
      const machine = Machine.restore(Uint8Array.from(bytes));
      return [machine.instructions, machine.run().stop, machine.instructions];
    };
    const whole = library.Machine.load("bank");
    whole.run();
    expect(await inPage(finish, saved)).toEqual([100_000, "halted", whole.instructions]);
    expect(finish(library, saved)).toEqual([100_000, "halted", whole.instructions]);
  });

  it("explores a program, and replays the failure that it finds", async () => {
    const { verdict, failures } = await inPage(({ explore }) => explore("hyman"));
    expect(verdict).toBe("failure");
    const [{ kind, message, replay: token }] = failures;
    const follow = ({ Machine }, replay) => Machine.load("hyman", { replay }).run();
    const ending = { stop: kind, failures: [{ kind, message }], warnings: [] };
    expect(await inPage(follow, token)).toEqual(ending);
    expect(follow(library, token)).toEqual(ending);
  });
});
