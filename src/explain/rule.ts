/** What a rule is, and the edits with which it corrects a line. */
import type { Span } from "../syntax/spans.ts";
import type { Spanned } from "../syntax/tree.ts";
import type { Flow, Visit } from "./flow/model.ts";
import { type Source, spanOf } from "./source.ts";
import type { Finding } from "./types.ts";

export interface Edit extends Span {
  readonly text: string;
}

/** Its texts are bytes, like the source that they quote. */
export interface Mistake {
  readonly visit?: Visit;
  readonly at: Spanned;
  readonly message: string;
  readonly advice: string;
  readonly edits?: readonly Edit[];
  /** The edits can be made without asking. */
  readonly isCertain?: boolean;
}

export interface Rule {
  readonly name: string;
  readonly severity: Finding["severity"];
  readonly summary: string;
  /** In a function it is a mistake only if it is one at each call. */
  readonly needsEveryCall?: boolean;
  find(flow: Flow): Iterable<Mistake>;
}

export function replace(node: Spanned, text: string): Edit {
  return { ...spanOf(node), text };
}

export function prepend(node: Spanned, text: string): Edit {
  const { start } = spanOf(node);
  return { start, end: start, text };
}

export function append(node: Spanned, text: string): Edit {
  const { end } = spanOf(node);
  return { start: end, end, text };
}

/** With the blanks before it. */
export function remove({ bytes }: Source, node: Spanned): Edit {
  let { start, end } = spanOf(node);
  while (bytes[start - 1] === " " || bytes[start - 1] === "\t") start--;
  if (start > 0 && bytes[start - 1] !== "\n") return { start, end, text: "" };
  start = spanOf(node).start;
  while (bytes[end] === " ") end++;
  return { start, end, text: "" };
}

export function between(first: Spanned, last: Spanned): Spanned {
  return { span: { start: spanOf(first).start, end: Math.max(spanOf(first).end, spanOf(last).end) } };
}

/** The edits must not overlap. */
export function applyEdits(text: string, edits: readonly Edit[], offset = 0): string {
  let [result, at] = ["", 0];
  for (const { start, end, text: put } of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += text.slice(at, start - offset) + put;
    at = end - offset;
  }
  return result + text.slice(at);
}
