// Follows the manual's examples word for word. In a page's fenced blocks, `alm NAME` is a file to save,
// `diff NAME` a change to it, and `console` a session; `js` is run, and `output` is what it prints.
import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { ge645, LONG, ROOT, scratchFolder } from "../support.js";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"), { recursive: true }).map((name) => `docs/${name}`),
].filter((page) => page.endsWith(".md"));
const read = (page) => readFileSync(join(ROOT, page), "utf8");

function blocksOf(page) {
  return [...read(page).matchAll(/^```(\w*) ?(.*)\n([^]*?)^```/gm)].map(([, kind, name, text]) => ({
    kind,
    name,
    text,
  }));
}

/** The lines shown must begin the output, with `...` for any that are left out. */
function patternOf(lines) {
  const parts = lines.map((line) =>
    line === "..."
      ? "(.*\\n)*?"
      : `${line.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")}\\n`
          .replace("TOKEN", "\\S+")
          .replace(/in .* of host time/, "in .* of host time"),
  );
  return new RegExp(`^${parts.join("")}`);
}

/** With UPDATE=1, a line that differs from the output only in its numbers is rewritten. */
function refreshed(page, text, output) {
  const shape = (line) =>
    line
      .replace(/ in .* of host time/, "")
      .replace(/\d[\d,.]*/g, "0")
      .replace(/ +/g, " ")
      .trim();
  const rest = output.split("\n");
  const renewed = text.replace(/^(?!\$ ).*\d.*/gm, (line) => {
    const at = rest.findIndex((one) => shape(one) === shape(line));
    return at < 0 ? line : rest.splice(0, at + 1)[at];
  });
  writeFileSync(
    join(ROOT, page),
    read(page).replace(text, () => renewed),
  );
  return renewed.trimEnd().split("\n").slice(1);
}

describe.each([
  "README.md",
  "docs/tutorial.md",
  "docs/primer.md",
  "docs/machine.md",
  "docs/debugger.md",
  "docs/library.md",
  "docs/supervisor.md",
  "docs/linking.md",
])("%s", (page) => {
  const { folder, write } = scratchFolder();

  it.runIf(LONG || process.env.UPDATE || page !== "docs/tutorial.md")("does what it says", () => {
    let token, printed;
    let checks = 0;
    for (const { kind, name, text } of blocksOf(page)) {
      if (kind === "alm" && name) write(name, text);
      else if (kind === "diff") {
        const side = (other) => text.replace(other, "").replace(/^./gm, "");
        const source = readFileSync(join(folder, name), "utf8");
        expect(source).toContain(side(/^\+.*\n/gm));
        write(
          name,
          source.replace(side(/^\+.*\n/gm), () => side(/^-.*\n/gm)),
        );
      } else if (kind === "js") {
        if (mkdirSync(join(folder, "node_modules"), { recursive: true })) {
          symlinkSync(ROOT, join(folder, "node_modules/ge645"), "junction");
        }
        const { stdout, stderr } = spawnSync(process.execPath, [write("example.mjs", text)]);
        printed = `${stdout}${stderr}`;
      } else if (kind === "output") {
        expect(printed).toBe(text);
        checks++;
      } else if (kind === "console") {
        const [command, ...lines] = text.trimEnd().split("\n");
        const args = command.replace("TOKEN", token).split(" ").slice(2);
        const typed = lines.flatMap((line) => /^(?:>|\(cpu \d\)) (.*)/.exec(line)?.[1] ?? []);
        const echo = args[0] === "debug" ? ["--echo"] : [];
        const { stdout, stderr } = ge645([...args, ...echo], {
          cwd: folder,
          input: typed.join("\n"),
        });
        const output = stdout + stderr;
        const shown = process.env.UPDATE ? refreshed(page, text, output) : lines;
        expect(output).toMatch(patternOf(shown));
        token = /--replay (\S+)/.exec(stdout)?.[1] ?? token;
        checks++;
      }
    }
    expect(checks).toBeGreaterThan(0);
  });
});

it.each(PAGES)("%s links only to pages and headings that are there", (page) => {
  const slug = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-");
  const links = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)];
  const broken = links.filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(join(ROOT, target))) return true;
    return (
      anchor &&
      !read(target)
        .match(/(?<=^#+ ).*/gm)
        .map(slug)
        .includes(anchor)
    );
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
