/** `waitFor`: the first line of a call's output that matches. */
import { withoutEscapes } from "../route/stages/escapes.ts";
import type { Collector, Listener } from "./collector.ts";
import { describeValue } from "./describe-value.ts";
import { LineSplitter } from "./lines.ts";

/** Of a longer line only the end is looked at. */
const LONGEST_LINE = 1 << 20;

export function patternFrom(given: unknown): RegExp {
  if (given instanceof RegExp) return new RegExp(given, given.flags.replace(/[gy]/g, ""));
  if (typeof given !== "string") throw new TypeError(`waitFor needs a pattern, not ${describeValue(given)}`);
  try {
    return new RegExp(given);
  } catch (error) {
    throw new TypeError(`waitFor: ${(error as Error).message}`);
  }
}

/** It starts with what has been kept so far. Returns the function to call at the end, which looks at an unfinished line. */
export function watchLines(
  collectors: readonly Collector[],
  pattern: RegExp,
  onMatch: (line: string) => void,
): () => void {
  let isFound = false;
  const watches = collectors.map((collector) => {
    const splitter = new LineSplitter(LONGEST_LINE);
    const listener: Listener = { write: (bytes) => look(splitter.push(bytes)), endLine: () => look(splitter.flush()) };
    return { collector, splitter, listener };
  });
  function look(lines: readonly string[]): void {
    const found = isFound ? undefined : lines.map(withoutEscapes).find((line) => pattern.test(line));
    if (found === undefined) return;
    isFound = true;
    for (const { collector, listener } of watches) collector.listeners?.delete(listener);
    onMatch(found);
  }
  for (const { collector, listener } of watches) if (!isFound) collector.listen(listener);
  return () => look(watches.flatMap(({ splitter }) => splitter.flush()));
}
