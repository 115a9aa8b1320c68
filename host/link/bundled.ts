import type { Source } from "../../asm/assemble.js";
import { InputError, suggestion } from "../../text/diagnostic.js";
import { FILES } from "./assets.js";
import { packageFile, type Files } from "./package.js";
import type { Program } from "./segments.js";
import { assemblePackageFile } from "./sources.js";

/** A program that comes with the package: a file in programs/, or a folder of them. */
export interface BundledProgram {
  name: string;
  /** From its first line, which reads `" name: summary`. */
  summary: string;
  bare: boolean;
  /** Whether it is the starting file of a lab, and so fails until a student has mended it. */
  lab: boolean;
  /** The files to assemble, the one with its name first. */
  sources: Source[];
  /** The package that it is from, which has its include files. */
  files: Files;
}

/** A program is `name.alm`, or a folder that has `name/name.alm`. */
export function bundledNames(files: Files = FILES): string[] {
  return Object.keys(files).flatMap(
    (path) => /^programs\/([\w-]+)(?:\/\1)?\.alm$/.exec(path)?.[1] ?? [],
  );
}

export function bundledProgram(name: string, files: Files = FILES): BundledProgram | undefined {
  return bundledNames(files).includes(name) ? readProgram(name, files) : undefined;
}

function readProgram(name: string, files: Files): BundledProgram {
  const folder = `programs/${name}/`;
  const others = Object.keys(files).filter(
    (path) => path.startsWith(folder) && !path.endsWith(".incl.alm"),
  );
  const paths = new Set([`programs/${name}.alm`, `${folder}${name}.alm`, ...others]);
  const sources = [...paths].flatMap((path) => packageFile(path, files) ?? []);
  const { text } = sources[0];
  const summary = /^" \w+: (.*)/.exec(text)?.[1] ?? "";
  const [bare, lab] = [/^\s+bare\b/m.test(text), /^lab\d/.test(name)];
  return { name, summary, bare, lab, sources, files };
}

export function requireBundled(name: string, files?: Files): BundledProgram {
  const program = bundledProgram(name, files);
  if (program) return program;
  throw new InputError(`there is no bundled program ${name}${suggestion(name, bundledNames())}`);
}

/** The examples, and then the labs. */
export function bundledPrograms(): BundledProgram[] {
  return bundledNames()
    .map((name) => readProgram(name, FILES))
    .sort((a, b) => Number(a.lab) - Number(b.lab));
}

export function assembleBundled({ name, summary, sources, files }: BundledProgram): Program {
  return {
    name,
    summary,
    objects: sources.map((source) => assemblePackageFile(source, [], files)),
  };
}

/** Its sources, and the include files of its own that they need. */
export function bundledFiles({ sources, files }: BundledProgram): Source[] {
  const found = new Map(sources.map((source) => [source.path, source]));
  for (const { path, text } of found.values()) {
    for (const name of includesIn(text)) {
      const file = packageFile(path.replace(/[^/]*$/, name), files);
      if (file) found.set(file.path, file);
    }
  }
  return [...found.values()];
}

/** The files that a source may include, found without assembling it. */
export function includesIn(text: string): string[] {
  return Array.from(text.matchAll(/\binclude\s+([\w.-]+)/g), ([, name]) => `${name}.incl.alm`);
}
