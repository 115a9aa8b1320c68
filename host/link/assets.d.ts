/** The build writes `assets.js`, so that nothing below the faces has to read a file. */

export const VERSION: string;

/** The text of the supervisor's sources, the bundled programs and the timeline's page, by path. */
export const FILES: Readonly<Record<string, string>>;
