const NAME = /[A-Za-z_.][\w.]*/y;

/** A cursor in one line of source. */
export class Scanner {
  text = "";
  at = 0;

  /** The next character, or "" at the end of the line. */
  peek(): string {
    return this.text.charAt(this.at);
  }

  /** Steps over the character if it comes next. */
  take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  /** Steps over what a sticky pattern matches here, and returns it; "" if it does not match. */
  match(pattern: RegExp): string {
    if (!this.sees(pattern)) return "";
    const start = this.at;
    this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }

  /** Whether a sticky pattern matches here. */
  sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    return pattern.test(this.text);
  }

  name(): string {
    return this.match(NAME);
  }

  skipBlanks(): void {
    while (isBlank(this.peek())) this.at++;
  }

  /** Whether the operand field has ended: a blank, a comment or the statement's end comes next. */
  get atFieldEnd(): boolean {
    const next = this.peek();
    return next === "" || next === ";" || next === '"' || isBlank(next);
  }

  /** Reads from another place or another text, and then comes back. */
  visit<T>(text: string, at: number, read: () => T): T {
    const was = { text: this.text, at: this.at };
    Object.assign(this, { text, at });
    try {
      return read();
    } finally {
      Object.assign(this, was);
    }
  }

  /** Moves to the semicolon or line end that ends the statement. */
  skipStatement(): void {
    const semicolon = this.text.indexOf(";", this.at);
    this.at = semicolon < 0 ? this.text.length : semicolon;
  }
}

/** ALM counts `%` as a blank, so that `%include` reads as it does in PL/I. */
export function isBlank(character: string): boolean {
  return character === " " || character === "\t" || character === "%";
}

export function isDigit(character: string): boolean {
  return character >= "0" && character <= "9";
}
