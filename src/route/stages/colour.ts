import type { Stage, Stream } from "../sink.ts";
import { inWholeSequences } from "./escapes.ts";

const COLOURS: Readonly<Record<Stream, string>> = { stdout: "\x1b[32m", stderr: "\x1b[31m" };
const RESET = "\x1b[0m";
const STYLE = /\x1b\[([\d;:]*)m/g;
const MOST_STYLES = 16;

/**
 * Colours each line and resets at its end, so that nothing leaks into the other stream. The command's
 * own styles go on top, and are taken up again on the next line.
 */
export function colour(stream: Stream): Stage {
  const base = COLOURS[stream];
  let own: string[] = [];
  const noteStyle = (sequence: string, codes: string): string => {
    const isReset = /^0*$/.test(codes);
    own = isReset
      ? []
      : [...(/^0*;/.test(codes) ? [] : own.filter((earlier) => earlier !== sequence)), sequence].slice(-MOST_STYLES);
    return isReset ? sequence + base : sequence;
  };
  const paint = (line: string): string => {
    const start = base + own.join("");
    return `${start}${line.includes("\x1b") ? line.replace(STYLE, noteStyle) : line}${RESET}`;
  };
  return inWholeSequences((text) => text.replace(/[^\r\n]+/g, paint));
}
