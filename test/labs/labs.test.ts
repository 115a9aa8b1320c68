// Works through each lab with the commands of its page.
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { bundledPrograms } from "../../host/link/bundled.js";
import { softwareToBoot } from "../../host/link/software.js";
import { ge645, LONG, ROOT, scratchFolder } from "../support.js";
import { ANSWERS } from "./answers.js";

const { folder } = scratchFolder();
const LABS = bundledPrograms().filter(({ lab }) => lab);
const PAGES = readdirSync(join(ROOT, "docs/labs")).filter((name) => /^\d/.test(name));

const argumentsOf = (command) =>
  [...command.matchAll(/'([^']*)'|\S+/g)].map(([word, quoted]) => quoted ?? word).slice(1);

it("has a page and answers for each lab, lists them last, and keeps them off the boot tape", () => {
  const names = LABS.map(({ name }) => name);
  expect(names).toEqual(Object.keys(ANSWERS));
  expect(PAGES).toEqual(names.map((name) => `${name.slice(3).replace("_", "-")}.md`));
  const listed = ge645(["programs"]).stdout.match(/^\w+/gm);
  expect(listed.slice(-names.length)).toEqual(names);
  const onTape = softwareToBoot([]).programs.map(({ name }) => name);
  expect(onTape.filter((name) => name === "hello" || names.includes(name))).toEqual(["hello"]);
});

describe.each(LABS.map((lab, n) => [lab.name, lab, PAGES[n]]))("%s", (name, lab, page) => {
  const text = readFileSync(join(ROOT, "docs/labs", page), "utf8");
  const [copying] = /^ge645 programs .*/m.exec(text);
  const [, marking] = /## Mark it\s+```sh\n(.*)/.exec(text);
  const { file = `${name}.alm`, start, right, wrong } = ANSWERS[name];

  function mark(changes) {
    const cwd = mkdtempSync(join(folder, name));
    expect(ge645(argumentsOf(copying), { cwd }).status).toBe(0);
    let source = readFileSync(join(cwd, file), "utf8");
    for (const [from, to] of changes) {
      expect(source).toMatch(from);
      source = source.replace(from, to);
    }
    writeFileSync(join(cwd, file), source);
    const { status, stdout, stderr } = ge645(argumentsOf(marking), { cwd });
    expect(stderr).not.toMatch(/: (warning|error): /);
    return { status, stdout };
  }
  const failing = (why) => ({
    status: 1,
    stdout: expect.stringMatching(new RegExp(`^failed: [^]*(${why.source})[^]*^To step`, "m")),
  });

  it("gives the page's command in its source", () => {
    expect(lab.sources[0].text).toContain(`${marking}\n`);
    expect(lab.sources[0].text).toContain(`docs/labs/${page}`);
  });

  const isRun = LONG || lab.bare;
  it.runIf(isRun)("fails as it starts", () => expect(mark([])).toEqual(failing(start)));

  it.runIf(isRun).each(Object.entries(right))("passes with %s", (_, changes) => {
    expect(mark(changes)).toEqual({ status: 0, stdout: expect.stringMatching(/^clean: /) });
  });

  it.runIf(LONG).each(Object.entries(wrong))("fails with %s", (_, [why, ...changes]) => {
    expect(mark(changes)).toEqual(failing(why));
  });
});
