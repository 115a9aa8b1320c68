import { readdirSync } from "node:fs";
import type { Source } from "../../asm/assemble.js";
import { InputError, suggestion } from "../../text/diagnostic.js";
import { PACKAGE_ROOT, packageFile } from "./package.js";
import type { Program } from "./segments.js";
import { assemblePackageFile } from "./sources.js";

/** A program that comes with the package: a file in programs/, or a folder of them. */
export interface BundledProgram {
  name: string;
  /** From its first line, which reads `" name: summary`. */
  summary: string;
  bare: boolean;
  /** The files to assemble, the one with its name first. */
  sources: Source[];
}

function list(folder: string): string[] {
  return readdirSync(new URL(folder, PACKAGE_ROOT)).sort();
}

export function bundledNames(): string[] {
  return list("programs")
    .filter((file) => !file.endsWith(".incl.alm"))
    .map((file) => file.replace(/\.alm$/, ""));
}

export function bundledProgram(name: string): BundledProgram | undefined {
  return bundledNames().includes(name) ? readProgram(name) : undefined;
}

function readProgram(name: string): BundledProgram {
  const main = `${name}.alm`;
  const paths = packageFile(`programs/${main}`)
    ? [main]
    : [main, ...list(`programs/${name}`).filter((file) => file !== main)].map(
        (file) => `${name}/${file}`,
      );
  const sources = paths.flatMap((path) => packageFile(`programs/${path}`) ?? []);
  const { text } = sources[0];
  const summary = /^" \w+: (.*)/.exec(text)?.[1] ?? "";
  return { name, summary, bare: /^\s+bare\b/m.test(text), sources };
}

export function requireBundled(name: string): BundledProgram {
  const program = bundledProgram(name);
  if (program) return program;
  throw new InputError(`there is no bundled program ${name}${suggestion(name, bundledNames())}`);
}

export function bundledPrograms(): BundledProgram[] {
  return bundledNames().map(readProgram);
}

export function assembleBundled({ name, summary, sources }: BundledProgram): Program {
  return { name, summary, objects: sources.map((source) => assemblePackageFile(source)) };
}

/** Its sources, and the include files of its own that they need. */
export function bundledFiles(program: BundledProgram): Source[] {
  const paths = assembleBundled(program).objects.flatMap(({ files }) =>
    files.map(({ path }) => path),
  );
  return [...new Set(paths)]
    .filter((path) => path.startsWith("programs/"))
    .flatMap((path) => packageFile(path) ?? []);
}
