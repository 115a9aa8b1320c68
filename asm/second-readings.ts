/**
 * Some text can be read in two ways, and only assembling it shows which was meant: a semicolon in a
 * comment may start a statement or be prose, and `call a,(b)` may give a modifier or an argument
 * list. The first reading is tried first. If it fails, the source is assembled again with the second.
 */

/** A reading that fails can hide another, so it may take several attempts to find them all. */
const MOST_ATTEMPTS = 5;

/** The places, as `Reader.placeKey` names them, where the first reading has failed. */
export class SecondReadings {
  private readonly taken = new Set<string>();
  private readonly failed = new Set<string>();
  private readonly suspected = new Set<string>();
  private attempt = 1;

  has(place: string): boolean {
    return this.taken.has(place);
  }

  /** Notes an error in a first reading. Returns whether the second is still to be tried. */
  fail(place: string): boolean {
    if (this.attempt === MOST_ATTEMPTS) return false;
    this.failed.add(place);
    return true;
  }

  /** Notes a first reading that, if it is wrong, causes errors elsewhere and not in itself. */
  suspect(place: string): void {
    this.suspected.add(place);
  }

  /** After an attempt with errors: chooses the next one's readings, if there is to be one. */
  retry(): boolean {
    const changed = this.suspected.size > 0 ? this.suspected : this.failed;
    if (changed.size === 0 || this.attempt++ === MOST_ATTEMPTS) return false;
    for (const place of changed) this.taken.add(place);
    this.suspected.clear();
    this.failed.clear();
    return true;
  }
}
