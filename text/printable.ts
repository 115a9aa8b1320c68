/** Controls, format characters (the bidirectional ones among them) and broken surrogates. */
const INVISIBLE = /[^\t\n -~\u00a0-\u02ff]/gu;
const UNSAFE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/u;

/** Spells out the characters that could command a terminal. Tabs and newlines stay. */
export function printable(text: string): string {
  return text.replace(INVISIBLE, (character) => {
    if (!UNSAFE.test(character)) return character;
    const code = character.codePointAt(0) ?? 0;
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, "0")}` : `\\u{${code.toString(16)}}`;
  });
}

/** Quotes the user's text for a message, shortened if it is long. */
export function quote(text: string): string {
  return `'${text.length > 60 ? `${text.slice(0, 57)}...` : text}'`;
}

/** Quotes the first character of the text, with its code point unless it is plain ASCII. */
export function nameCharacter(text: string): string {
  const code = text.codePointAt(0) ?? 0;
  const quoted = quote(String.fromCodePoint(code));
  if (code >= 0x20 && code < 0x7f) return quoted;
  return `${quoted} (U+${code.toString(16).toUpperCase().padStart(4, "0")})`;
}
