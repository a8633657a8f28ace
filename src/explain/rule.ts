/** What a rule is, and the edits with which it corrects a line. */
import type { Span } from "../syntax/spans.ts";
import type { Spanned } from "../syntax/tree.ts";
import type { Flow, Step, Visit } from "./flow/model.ts";
import { fileOpenedBy, isNull } from "./flow/queries.ts";
import type { FileUse } from "./programs/files.ts";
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

/** With the blanks on one side of it. */
export function remove({ bytes }: Source, node: Spanned): Edit {
  const span = spanOf(node);
  let { start, end } = span;
  while (bytes[start - 1] === " " || bytes[start - 1] === "\t") start--;
  const startsLine = start === 0 || bytes[start - 1] === "\n";
  if (!startsLine && !/[<>]/.test(bytes[end] ?? "")) return { start, end, text: "" };
  while (bytes[end] === " ") end++;
  return { start: span.start, end, text: "" };
}

/** Keeps a copy in the file and passes the output on, or where that makes no sense drops the redirection. */
export function teeInstead(source: Source, step: Step): Edit {
  const { redirect, fd } = step;
  const file = fileOpenedBy(step);
  if (!file || isNull(file) || fd !== 1 || redirect.operator[0] !== ">") return remove(source, redirect);
  return replace(redirect, `| tee ${file.mode === "append" ? "-a " : ""}${source.textOf(redirect.target)}`);
}

/** Makes a redirection or a `tee` append. */
export function appendInstead(source: Source, { program }: Visit, { step, name }: FileUse): Edit {
  if (!step) return append(program?.word.word ?? name.word, " -a");
  return replace(step.redirect, source.textOf(step.redirect).replace(/>[|&]?/, ">>"));
}

/** A redirection's number must not run into the word before it, nor may that word become its number. */
export function keptApart({ bytes }: Source, edit: Edit): Edit {
  const before = bytes[edit.start - 1] ?? " ";
  const gainsNumber = /^[<>]/.test(edit.text) && /\d/.test(before) && !/[<>]/.test(bytes[edit.start]);
  const joins = gainsNumber || (/^\d[<>]/.test(edit.text) && /[^\s;&|()`]/.test(before));
  return joins ? { ...edit, text: ` ${edit.text}` } : edit;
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
