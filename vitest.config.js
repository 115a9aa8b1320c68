import { availableParallelism } from "node:os";
import { dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const root = dirname(fileURLToPath(import.meta.url));

/**
 * Tests name source files but run the built ones: Vitest turns each use of an import into a getter
 * call, which slows the emulator severalfold, and worker threads cannot load TypeScript.
 */
const builtSource = {
  name: "built-source",
  enforce: "pre",
  resolveId(id, importer) {
    if (!importer || !id.startsWith(".") || !id.endsWith(".js")) return null;
    const path = relative(root, resolve(dirname(importer), id));
    const [folder] = path.split(sep);
    return ["test", "dist", "scripts", "node_modules"].includes(folder)
      ? null
      : join(root, "dist", path);
  },
};

export default defineConfig(({ mode }) => ({
  plugins: [builtSource],
  test: {
    include: ["test/**/*.test.ts"],
    // Only to end a test that hangs: a loaded host must not reach them.
    testTimeout: mode === "long" ? 3_600_000 : 300_000,
    hookTimeout: 300_000,
    // Files share a worker, so that V8 warms the emulator up once.
    isolate: false,
    // The default keeps a core free, which halves a machine that has two.
    maxWorkers: Math.min(availableParallelism(), 4),
    server: { deps: { external: [/\/dist\//] } },
  },
}));
