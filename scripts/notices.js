import { existsSync, readFileSync } from "node:fs";

/** A comment for a bundle that has these packages in it: their licences ask that it go with them. */
export function notices(packages) {
  const texts = packages.map((name) => {
    const files = ["LICENSE", "license"].map(
      (file) => new URL(`../node_modules/${name}/${file}`, import.meta.url),
    );
    return `${name}\n${readFileSync(files.find(existsSync), "utf8")}`;
  });
  return `/*\n${texts.join("\n").replaceAll("\r", "")}*/`;
}
