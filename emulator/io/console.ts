/** The operator's typewriter: what has been typed and not yet read, and what it has printed. */
export class Typewriter {
  input = "";
  inputEnded = false;
  output = "";

  /** The keyboard has only ASCII; any other character arrives as a question mark. */
  type(text: string): void {
    this.input += text.replace(/\P{ASCII}/gu, "?");
  }

  readCharacter(): number {
    const code = this.input.charCodeAt(0);
    this.input = this.input.slice(1);
    return code;
  }

  print(code: number): void {
    this.output += String.fromCharCode(code);
  }
}
