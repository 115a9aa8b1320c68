/** The build writes `released.js` from the files in `releases/`, which `npm run release` makes. */

/** Each is a `Release` as gzipped JSON, in base 64. The newest is first. */
export const RELEASED: readonly string[];
