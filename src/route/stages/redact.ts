import type { Stage } from "../sink.ts";
import { LONGEST_LINE } from "./lines.ts";
import { asText } from "./matching.ts";

/** How much of a line that is too long to hold is kept back, so that a match across the cut is still found. */
const OVERLAP = 65536;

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
      for (const { 0: match, index } of decoded.matchAll(pattern))
        if (match !== "") spans.push([offsetOf(index), offsetOf(index + match.length)]);
    }
  }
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

/** Holds back only what might turn out to be secret: the start of a known value, or for a pattern an unfinished line. */
export function redact(secrets: readonly string[], givenPatterns: readonly RegExp[]): Stage {
  const patterns = givenPatterns.map((pattern) => new RegExp(pattern, `${pattern.flags}g`));
  let held = "";
  const release = (wanted: number): string => {
    const spans: Span[] = [];
    findSecrets(held, secrets, spans);
    if (patterns.length > 0) findMatches(held, patterns, spans);
    let [result, at, cut] = ["", 0, wanted];
    for (const [start, end] of merged(spans)) {
      if (start >= cut) break;
      // A match across the cut may go on growing, and waits whole, unless it is too long to hold.
      if (end > cut && held.length - start <= LONGEST_LINE) {
        cut = start;
        break;
      }
      result += `${held.slice(at, start)}***`;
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
      return end === 0 ? "" : release(Math.min(end, ...secrets.map((secret) => possibleStart(held, secret))));
    },
    flush: () => release(held.length),
  };
}
