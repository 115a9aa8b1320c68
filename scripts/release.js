// Keeps the built supervisors, include files and bundled programs under the package's version, so
// that later releases can replay this one's tokens.
import { existsSync, writeFileSync } from "node:fs";
import { gzipSync, strToU8 } from "fflate";
import { FILES, VERSION } from "../dist/host/link/assets.js";
import { LOCKER_VERSIONS, SYSTEM_INCLUDES } from "../dist/host/link/package.js";
import { builtSupervisor } from "../dist/host/link/prebuilt.js";
import { RELEASES } from "./assets.js";

const name = `${VERSION}.json.gz`;
const file = new URL(name, RELEASES);
if (existsSync(file)) {
  console.error(`${VERSION} is kept already, and must never change. Raise the package's version.`);
  process.exit(1);
}
const isKept = ([path]) => path.startsWith(SYSTEM_INCLUDES) || path.startsWith("programs/");
const files = Object.fromEntries(Object.entries(FILES).filter(isKept));
const textsOf = (locker) => builtSupervisor(locker).map((object) => JSON.stringify(object));
const supervisors = Object.fromEntries(LOCKER_VERSIONS.map((locker) => [locker, textsOf(locker)]));
const json = JSON.stringify({ supervisors, files });
writeFileSync(file, gzipSync(strToU8(json), { level: 9, mtime: 0 }));
console.error(`Wrote host/link/releases/${name}. Commit it.`);
