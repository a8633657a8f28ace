import { checkWordCount } from "../base/limits.ts";
import { BLANK, DELIMITER, ORDINARY, type Separators } from "../expand/separators.ts";

/**
 * Splits a line as `read` does, into at most `most` fields, of which the last takes the rest. `escaped`
 * holds the offsets of the characters that had a backslash, which never separate.
 */
export function splitLine(
  line: string,
  escaped: ReadonlySet<number> | undefined,
  separators: Separators,
  most: number,
): string[] {
  const kindAt = (at: number): number =>
    at >= line.length || escaped?.has(at) ? ORDINARY : separators.kindAt(line, at);
  const fields: string[] = [];
  let at = 0;
  while (kindAt(at) === BLANK) at++;
  while (at < line.length) {
    const start = at;
    at = separators.find(line, at);
    while (escaped?.has(at)) at = separators.find(line, at + 1);
    let end = at;
    while (kindAt(at) === BLANK) at++;
    if (kindAt(at) === DELIMITER) at += separators.widthAt(line, at);
    while (kindAt(at) === BLANK) at++;
    if (fields.length === most - 1 && at < line.length) {
      at = end = line.length;
      while (kindAt(end - 1) === BLANK) end--;
    }
    checkWordCount(fields.push(line.slice(start, end)), "read");
  }
  return fields;
}
