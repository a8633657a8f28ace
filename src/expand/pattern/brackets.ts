import { charWidth, codeAt, lowerCode } from "../../base/bytes.ts";
import { isInClass } from "../../base/character-classes.ts";
import { type CharTest, NOCASE, UTF8 } from "./types.ts";

const NO_CHARACTER = -1;

/** POSIX's names for `[.name.]`, in runs of consecutive codes. */
const NAMED_RUNS: readonly (readonly [first: number, names: string])[] = [
  [0x00, "NUL SOH STX ETX EOT ENQ ACK alert backspace tab newline vertical-tab form-feed carriage-return SO SI"],
  [0x08, "BS HT LF VT FF CR"],
  [0x10, "DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC IS4 IS3 IS2 IS1"],
  [0x1c, "FS GS RS US space exclamation-mark quotation-mark number-sign dollar-sign percent-sign ampersand"],
  [0x27, "apostrophe left-parenthesis right-parenthesis asterisk plus-sign comma hyphen period slash"],
  [0x2d, "hyphen-minus full-stop solidus zero one two three four five six seven eight nine colon semicolon"],
  [0x3c, "less-than-sign equals-sign greater-than-sign question-mark commercial-at"],
  [0x5b, "left-square-bracket backslash right-square-bracket circumflex underscore grave-accent"],
  [0x7b, "left-brace vertical-line right-brace tilde DEL"],
];

function namedCode(name: string): number {
  for (const [first, names] of NAMED_RUNS) {
    const offset = names.split(" ").indexOf(name);
    if (offset >= 0) return first + offset;
  }
  return NO_CHARACTER;
}

/** The form in which characters are compared under the given flags. */
export function foldCase(code: number, flags: number): number {
  return flags & NOCASE && (code < 0x80 || flags & UTF8) ? lowerCode(code) : code;
}

type Read = { code: number; end: number };

export function readChar(source: string, index: number, flags: number): Read {
  if (!(flags & UTF8)) return { code: source.charCodeAt(index), end: index + 1 };
  const width = charWidth(source, index);
  return { code: codeAt(source, index, width), end: index + width };
}

/** Reads what can stand at either end of a range. */
function readEndpoint(source: string, index: number, flags: number): Read {
  if (source[index] === "\\" && index + 1 < source.length) return readChar(source, index + 1, flags);
  if (!source.startsWith("[.", index)) return readChar(source, index, flags);
  const close = source.indexOf(".]", index + 2);
  if (close < 0) return { code: NO_CHARACTER, end: source.length };
  const only = readChar(source, index + 2, flags);
  return { code: only.end === close ? only.code : namedCode(source.slice(index + 2, close)), end: close + 2 };
}

/** Reads the bracket expression that opens at an index. One that never closes is not one. */
export function readBrackets(
  source: string,
  open: number,
  flags: number,
): { accepts: CharTest; end: number } | undefined {
  const negated = source[open + 1] === "!" || source[open + 1] === "^";
  const first = open + (negated ? 2 : 1);
  const ranges: [low: number, high: number][] = [];
  const classes: string[] = [];
  const addRange = (low: number, high: number) => {
    if (low !== NO_CHARACTER) ranges.push([foldCase(low, flags), foldCase(high, flags)]);
  };
  let index = first;
  while (index === first || source[index] !== "]") {
    if (index >= source.length) return undefined;
    if (source.startsWith("[:", index)) {
      const close = source.indexOf(":]", index + 2);
      if (close >= 0) classes.push(source.slice(index + 2, close).replaceAll("\\", ""));
      index = close >= 0 ? close + 2 : index + 1;
      continue;
    }
    const equivalent = source.startsWith("[=", index) && readChar(source, index + 2, flags);
    if (equivalent && source.startsWith("=]", equivalent.end)) {
      addRange(equivalent.code, equivalent.code);
      index = equivalent.end + 2;
      continue;
    }
    const low = readEndpoint(source, index, flags);
    const isRange = source[low.end] === "-" && source[low.end + 1] !== "]";
    const high = isRange ? readEndpoint(source, low.end + 1, flags) : low;
    addRange(low.code, high.code);
    index = high.end;
  }
  const accepts: CharTest = (code) => {
    const folded = foldCase(code, flags);
    const listed =
      ranges.some(([low, high]) => folded >= low && folded <= high) ||
      classes.some((name) => isInClass(name, code, (flags & UTF8) !== 0));
    return listed !== negated;
  };
  return { accepts, end: index + 1 };
}
