import type { Stage } from "../sink.ts";
import { escapesIn, unfinishedEscape, withoutEscapes } from "./escapes.ts";
import { LONGEST_LINE } from "./lines.ts";
import { asText } from "./matching.ts";

/** How much of a line that is too long to hold is kept back, so that a match across the cut is still found. */
const OVERLAP = 65536;

const STYLE = /\x1b\[[\d;:]*m/g;

type Span = [start: number, end: number];

function findSecrets(text: string, secrets: readonly string[], spans: Span[]): void {
  for (const secret of secrets) {
    for (let at = text.indexOf(secret); at >= 0; at = text.indexOf(secret, at + 1)) {
      const last = spans[spans.length - 1];
      if (last && last[0] <= at && at < last[1]) last[1] = Math.max(last[1], at + secret.length);
      else spans.push([at, at + secret.length]);
    }
  }
}

/** Patterns see one line at a time, so that `[^ ]*` cannot run on into the next. */
function findMatches(text: string, patterns: readonly RegExp[], spans: Span[]): void {
  for (const { 0: line, index: lineStart } of text.matchAll(/[^\r\n]+/g)) {
    const decoded = asText(line);
    for (const pattern of patterns) {
      let [units, bytes] = [0, lineStart];
      const offsetOf = (index: number): number => {
        bytes += decoded === line ? index - units : Buffer.byteLength(decoded.slice(units, index));
        units = index;
        return bytes;
      };
      // `.` matches half of an emoji, which has no length in bytes.
      const splitsPair = (index: number): number => Number((decoded.charCodeAt(index) & 0xfc00) === 0xdc00);
      for (const { 0: match, index } of decoded.matchAll(pattern)) {
        const [start, end] = [Math.max(index - splitsPair(index), units), index + match.length];
        if (match !== "" && end > start) spans.push([offsetOf(start), offsetOf(end + splitsPair(end))]);
      }
    }
  }
}

/** Text as a person sees it. A colour in the middle of a secret, such as one from `grep --color`, does not hide it. */
class Visible {
  readonly text: string;
  readonly escapes: RegExpExecArray[];
  /** For each escape: where it was taken out, and how many bytes were taken out up to its end. */
  private readonly gaps: [at: number, removed: number][] = [];

  constructor(raw: string) {
    this.text = withoutEscapes(raw);
    this.escapes = escapesIn(raw);
    let removed = 0;
    for (const { 0: sequence, index } of this.escapes) {
      this.gaps.push([index - removed, removed + sequence.length]);
      removed += sequence.length;
    }
  }

  /** Where one of its bytes is in the raw text. */
  rawOffset(offset: number): number {
    let [low, high] = [0, this.gaps.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.gaps[middle][0] <= offset) low = middle + 1;
      else high = middle;
    }
    return offset + (low === 0 ? 0 : this.gaps[low - 1][1]);
  }
}

function findAll(raw: string, secrets: readonly string[], patterns: readonly RegExp[]): Span[] {
  const find = (text: string): Span[] => {
    const spans: Span[] = [];
    findSecrets(text, secrets, spans);
    if (patterns.length > 0) findMatches(text, patterns, spans);
    return spans;
  };
  if (!raw.includes("\x1b")) return find(raw);
  const visible = new Visible(raw);
  const spans = find(visible.text).map(
    ([start, end]): Span => [visible.rawOffset(start), visible.rawOffset(end - 1) + 1],
  );
  findSecrets(raw, secrets, spans);
  // A link or a window's title holds text of its own.
  for (const { 0: sequence, index } of visible.escapes.filter(([{ 1: kind }]) => "]P^_X".includes(kind))) {
    const contents = sequence.slice(2, sequence.endsWith("\x07") ? -1 : -2);
    for (const [start, end] of find(contents)) spans.push([index + 2 + start, index + 2 + end]);
  }
  return spans;
}

function merged(spans: Span[]): Span[] {
  const result: Span[] = [];
  for (const span of spans.sort(([a], [b]) => a - b)) {
    const last = result[result.length - 1];
    if (last && span[0] < last[1]) last[1] = Math.max(last[1], span[1]);
    else result.push(span);
  }
  return result;
}

/** Where the text ends in what could be the beginning of a secret. */
function possibleStart(text: string, secret: string): number {
  for (
    let at = text.indexOf(secret[0], text.length - secret.length + 1);
    at >= 0;
    at = text.indexOf(secret[0], at + 1)
  ) {
    if (secret.startsWith(text.slice(at))) return at;
  }
  return text.length;
}

/** How much of the text can be passed on without giving away the beginning of a secret. */
function safeLength(raw: string, secrets: readonly string[]): number {
  const earliest = (text: string): number => Math.min(text.length, ...secrets.map((each) => possibleStart(text, each)));
  if (secrets.length === 0 || !raw.includes("\x1b")) return earliest(raw);
  const visible = new Visible(raw.slice(0, raw.length - (unfinishedEscape(raw)?.length ?? 0)));
  return Math.min(earliest(raw), Math.max(visible.rawOffset(earliest(visible.text)), raw.length - OVERLAP));
}

/** Holds back only what might turn out to be secret: the start of a known value, or for a pattern an unfinished line. */
export function redact(secrets: readonly string[], givenPatterns: readonly RegExp[]): Stage {
  const patterns = givenPatterns.map((pattern) => new RegExp(pattern, `${pattern.flags}g`));
  let held = "";
  const release = (wanted: number): string => {
    let [result, at, cut] = ["", 0, wanted];
    for (const [start, end] of merged(findAll(held, secrets, patterns))) {
      if (start >= cut) break;
      // A match across the cut may go on growing, and waits whole, unless it is too long to hold.
      if (end > cut && held.length - start <= LONGEST_LINE) {
        cut = start;
        break;
      }
      result += `${held.slice(at, start)}***${held.slice(start, Math.min(end, cut)).match(STYLE)?.join("") ?? ""}`;
      at = Math.min(end, cut);
    }
    result += held.slice(at, cut);
    held = held.slice(cut);
    return result;
  };
  return {
    push(text) {
      held += text;
      const lastBreak = Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r"));
      const linesEnd =
        patterns.length === 0 ? held.length : lastBreak < 0 ? 0 : held.length - text.length + lastBreak + 1;
      const end = held.length - linesEnd > LONGEST_LINE ? held.length - OVERLAP : linesEnd;
      return end === 0 ? "" : release(Math.min(end, safeLength(held, secrets)));
    },
    flush: () => release(held.length),
  };
}
