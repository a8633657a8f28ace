import { checkWordCount } from "../base/limits.ts";
import { BLANK, DELIMITER, ORDINARY, type Separators } from "../expand/separators.ts";

type Escaped = ReadonlySet<number> | undefined;

function kindAt(line: string, at: number, escaped: Escaped, separators: Separators): number {
  return at >= line.length || escaped?.has(at) ? ORDINARY : separators.kindAt(line, at);
}

function pastBlanks(line: string, from: number, escaped: Escaped, separators: Separators): number {
  let at = from;
  while (kindAt(line, at, escaped, separators) === BLANK) at++;
  return at;
}

/**
 * Splits a line as `read` does, into at most `most` fields, of which the last takes the rest. `escaped`
 * holds the offsets of the characters that had a backslash, which never separate.
 */
export function splitLine(line: string, escaped: Escaped, separators: Separators, most: number): string[] {
  const fields: string[] = [];
  let at = pastBlanks(line, 0, escaped, separators);
  while (at < line.length) {
    const start = at;
    at = separators.find(line, at);
    while (escaped?.has(at)) at = separators.find(line, at + 1);
    let end = at;
    at = pastBlanks(line, at, escaped, separators);
    if (kindAt(line, at, escaped, separators) === DELIMITER)
      at = pastBlanks(line, at + separators.widthAt(line, at), escaped, separators);
    if (fields.length === most - 1 && at < line.length) {
      at = end = line.length;
      while (kindAt(line, end - 1, escaped, separators) === BLANK) end--;
    }
    checkWordCount(fields.push(line.slice(start, end)), "read");
  }
  return fields;
}
