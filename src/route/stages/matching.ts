/** Users' patterns against lines of bytes. */
import { isUtf8 } from "node:buffer";
import { charWidth, isAscii, toText } from "../../base/bytes.ts";
import type { Stage } from "../sink.ts";
import { withoutEscapes } from "./escapes.ts";
import { eachLine } from "./lines.ts";

/** Decodes UTF-8, with each invalid byte as one NUL, which keeps every character's length in bytes. */
export function asText(bytes: string): string {
  if (isAscii(bytes)) return bytes;
  if (isUtf8(Buffer.from(bytes, "latin1"))) return toText(bytes);
  let valid = "";
  for (let at = 0; at < bytes.length; at += charWidth(bytes, at)) {
    const width = charWidth(bytes, at);
    valid += width === 1 && bytes.charCodeAt(at) > 0x7f ? "\0" : bytes.slice(at, at + width);
  }
  return toText(valid);
}

/** A line is matched as a person would see it: without its colours, or the CR of a CRLF. */
export function matchesAny(patterns: readonly RegExp[], line: string): boolean {
  const text = asText(withoutEscapes(line.endsWith("\r") ? line.slice(0, -1) : line));
  return patterns.some((pattern) => pattern.test(text));
}

export function onlyMatching(patterns: readonly RegExp[]): Stage {
  return eachLine((line, newline) => (matchesAny(patterns, line) ? line + newline : ""));
}
