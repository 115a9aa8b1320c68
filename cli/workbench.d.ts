/** Written by scripts/workbench.js. The worker's script is gzipped, and in base 64. */
export const PARTS: Record<"html" | "style" | "script" | "worker", string>;
