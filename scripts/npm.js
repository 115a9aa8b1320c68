/**
 * The arguments of `spawnSync` that run npm: the one that started this script or, under pnpm, yarn
 * or plain Node, the one on the path. Only npm installs exactly what package-lock.json says.
 */
export function npmCommand(args, { npm_execpath: starter = "" } = process.env) {
  if (/npm-cli\.js$/.test(starter)) return [process.execPath, [starter, ...args], {}];
  // On Windows npm is a batch file, which only a shell can start.
  if (process.platform !== "win32") return ["npm", args, {}];
  return ["npm", args.map((arg) => `"${arg.replace(/\\$/, "")}"`), { shell: true }];
}
