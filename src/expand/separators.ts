import { charWidth, splitChars } from "../base/bytes.ts";

export const ORDINARY = 0;
export const BLANK = 1;
export const DELIMITER = 2;

/** The characters of IFS, ready for splitting. */
export class Separators {
  /** What `"$*"` joins with. */
  readonly joiner: string;
  private readonly kinds = new Uint8Array(256);
  private readonly wide: string[] = [];

  private constructor(
    private readonly text: string,
    private readonly utf8: boolean,
  ) {
    const chars = splitChars(text, utf8);
    this.joiner = chars[0] ?? "";
    for (const char of chars) {
      if (char.length > 1) this.wide.push(char);
      else this.kinds[char.charCodeAt(0)] = " \t\n\v\f\r".includes(char) ? BLANK : DELIMITER;
    }
  }

  /** `IFS= read` changes IFS twice for each line, so recent ones are kept. */
  private static readonly recent: Separators[] = [];

  static of(text: string, utf8: boolean): Separators {
    for (const known of Separators.recent) if (known.text === text && known.utf8 === utf8) return known;
    const made = new Separators(text, utf8);
    if (Separators.recent.unshift(made) > 8) Separators.recent.pop();
    return made;
  }

  kindAt(text: string, at: number): number {
    const code = text.charCodeAt(at);
    if (code < 0x80 || this.wide.length === 0) return this.kinds[code];
    return this.wide.some((char) => text.startsWith(char, at)) ? DELIMITER : this.kinds[code];
  }

  /** The length in bytes of the separator at this offset. */
  widthAt(text: string, at: number): number {
    return this.wide.length === 0 ? 1 : charWidth(text, at);
  }

  /** The offset of the next separator, or the length of the text. */
  find(text: string, from: number): number {
    if (this.joiner === "") return text.length;
    const { kinds } = this;
    const { length } = text;
    let at = from;
    if (this.wide.length === 0) while (at < length && kinds[text.charCodeAt(at)] === ORDINARY) at++;
    else while (at < length && this.kindAt(text, at) === ORDINARY) at++;
    return at;
  }
}
