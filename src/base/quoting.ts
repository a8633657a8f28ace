import { charWidth, codeAt } from "./bytes.ts";
import { isInClass } from "./character-classes.ts";

const SPECIAL = /[ \t\n'"\\|&;()<>!{}*[?\]^$`]|^[#~]|[=:]~/;
const NEEDS_BACKSLASH = /[ '"\\|&;()<>!{}*[?\]^$`,]|^[#~]|(?<=[=:])~/g;
const NOT_PLAIN_ASCII = /[^ -~]/;

const ESCAPES: Record<string, string | undefined> = {
  "\x07": "\\a",
  "\b": "\\b",
  "\t": "\\t",
  "\n": "\\n",
  "\v": "\\v",
  "\f": "\\f",
  "\r": "\\r",
  "\x1b": "\\E",
  "\\": "\\\\",
  "'": "\\'",
};

/** The length in bytes of the character at an index if it is printable, and otherwise 0. */
function printableWidth(text: string, index: number, utf8: boolean): number {
  const byte = text.charCodeAt(index);
  if (byte < 0x80 || !utf8) return byte >= 0x20 && byte < 0x7f ? 1 : 0;
  const width = charWidth(text, index);
  return isInClass("print", codeAt(text, index, width), true) ? width : 0;
}

function hasUnprintable(text: string, utf8: boolean): boolean {
  if (!NOT_PLAIN_ASCII.test(text)) return false;
  for (let index = 0; index < text.length; ) {
    const width = printableWidth(text, index, utf8);
    if (width === 0) return true;
    index += width;
  }
  return false;
}

function quoteAnsiC(text: string, utf8: boolean): string {
  let quoted = "$'";
  let copied = 0;
  for (let index = 0; index < text.length; ) {
    const named = ESCAPES[text[index]];
    const width = named ? 0 : printableWidth(text, index, utf8);
    index += width;
    if (width > 0) continue;
    quoted += text.slice(copied, index) + (named ?? `\\${text.charCodeAt(index).toString(8).padStart(3, "0")}`);
    copied = ++index;
  }
  return `${quoted}${text.slice(copied)}'`;
}

/** As `alias` and `trap` print a value. */
export function quoteSingle(text: string): string {
  return text === "'" ? "\\'" : `'${text.replaceAll("'", "'\\''")}'`;
}

/** As `${name@Q}` expands. */
export function quoteForReuse(text: string, utf8: boolean): string {
  return hasUnprintable(text, utf8) ? quoteAnsiC(text, utf8) : quoteSingle(text);
}

/** As `set -x` prints a word. */
export function quoteIfNeeded(text: string, utf8: boolean): string {
  if (text === "" || SPECIAL.test(text)) return quoteSingle(text);
  return hasUnprintable(text, utf8) ? quoteAnsiC(text, utf8) : text;
}

/** As a bare `set` prints a value. */
export function quoteForSet(text: string, utf8: boolean): string {
  if (hasUnprintable(text, utf8)) return quoteAnsiC(text, utf8);
  return SPECIAL.test(text) ? quoteSingle(text) : text;
}

/** As `declare -p` prints a value. */
export function quoteDouble(text: string, utf8: boolean): string {
  return hasUnprintable(text, utf8) ? quoteAnsiC(text, utf8) : `"${text.replace(/["$\\`]/g, "\\$&")}"`;
}

/** As `declare -p` prints a key of an associative array. */
export function quoteKey(text: string, utf8: boolean): string {
  return text === "@" || SPECIAL.test(text) || hasUnprintable(text, utf8) ? quoteDouble(text, utf8) : text;
}

/** As printf's `%q` prints an argument. */
export function quoteBackslash(text: string, utf8: boolean): string {
  if (text === "") return "''";
  return hasUnprintable(text, utf8) ? quoteAnsiC(text, utf8) : text.replace(NEEDS_BACKSLASH, "\\$&");
}
