/** Core is saved a page at a time. These pages have nothing to do with the appending unit's. */
export const enum Page {
  Shift = 10,
  Words = 1 << Shift,
}

/** Pages that nobody may change, so that snapshots can share them. Null stands for all zeros. */
export type CorePages = readonly (Float64Array | null)[];

/** The core memory of all the controllers, by physical address. */
export class Core {
  /** Read freely, but write through `write`, or snapshots will miss the change. */
  declare words: Float64Array;
  /** Pages written since `saved` was brought up to date. */
  declare dirty: Uint8Array;
  private readonly saved: (Float64Array | null)[];

  constructor(size: number) {
    this.words = new Float64Array(size);
    this.dirty = new Uint8Array(size >> Page.Shift);
    this.saved = Array.from(this.dirty, () => null);
  }

  write(address: number, word: number): void {
    this.words[address] = word;
    this.dirty[address >> Page.Shift] = 1;
  }

  /** Goes on in other arrays, which are all zeros. */
  moveTo(words: Float64Array, dirty: Uint8Array): void {
    const pages = this.save();
    this.words = words;
    this.dirty = dirty;
    this.saved.fill(null);
    this.load(pages);
  }

  /** Copies only the pages written since the last `save` or `load`. */
  save(): CorePages {
    const { dirty, saved, words } = this;
    for (let page = dirty.indexOf(1); page >= 0; page = dirty.indexOf(1, page + 1)) {
      saved[page] = words.slice(page * Page.Words, (page + 1) * Page.Words);
    }
    dirty.fill(0);
    return [...saved];
  }

  /** Copies only the pages that differ. */
  load(pages: CorePages): void {
    const { dirty, saved, words } = this;
    pages.forEach((contents, page) => {
      if (dirty[page] === 0 && saved[page] === contents) return;
      if (contents) words.set(contents, page * Page.Words);
      else words.fill(0, page * Page.Words, (page + 1) * Page.Words);
      saved[page] = contents;
    });
    dirty.fill(0);
  }
}
