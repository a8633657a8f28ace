/** Where each quoted or bracketed piece of a word ends. Each function returns the offset just past it. */
import { parse } from "unbash";
import { unmatched } from "./problem.ts";

export function endOfSingleQuotes(text: string, open: number): number {
  const close = text.indexOf("'", open + 1);
  if (close < 0) throw unmatched("'", open);
  return close + 1;
}

/** For `$'…'` and backticks, where a backslash protects the closing character. */
export function endOfEscapedQuotes(text: string, open: number): number {
  for (let at = open + 1; at < text.length; at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === text[open]) return at + 1;
  }
  throw unmatched(text[open], open);
}

export function endOfDoubleQuotes(text: string, open: number): number {
  for (let at = open + 1; at < text.length; ) {
    const char = text[at];
    if (char === '"') return at + 1;
    at = char === "'" || (char === "$" && text[at + 1] === "'") ? at + 1 : endOfPiece(text, at);
  }
  throw unmatched('"', open);
}

/** Steps over one character, or over all of the quotation or expansion that starts here. */
export function endOfPiece(text: string, at: number): number {
  switch (text[at]) {
    case "\\":
      return at + 2;
    case "'":
      return endOfSingleQuotes(text, at);
    case '"':
      return endOfDoubleQuotes(text, at);
    case "`":
      return endOfEscapedQuotes(text, at);
    case "$":
      if (text[at + 1] === "$") return at + 2;
      if (text[at + 1] === "'") return endOfEscapedQuotes(text, at + 1);
      if (text[at + 1] === "{") return endOfParameter(text, at + 1);
      if (text[at + 1] === "(") return endOfArithmetic(text, at + 1) ?? endOfSubstitution(text, at + 1);
  }
  return at + 1;
}

export function endOfParameter(text: string, open: number): number {
  const close = findUnquoted(text, "}", open + 1);
  if (close < 0) throw unmatched("}", open);
  return close + 1;
}

/** The offset of the first such character outside quotes and expansions, or -1. */
export function findUnquoted(text: string, char: string, from: number): number {
  for (let at = from; at < text.length; at = endOfPiece(text, at)) if (text[at] === char) return at;
  return -1;
}

export function endOfBrackets(text: string, open: number): number | undefined {
  const closer = text[open] === "(" ? ")" : "]";
  let depth = 0;
  try {
    for (let at = open; at < text.length; at = endOfPiece(text, at)) {
      if (text[at] === text[open]) depth++;
      else if (text[at] === closer && --depth === 0) return at + 1;
    }
  } catch {
    // An open quote inside means that the brackets do not close.
  }
  return undefined;
}

/** `$((` is arithmetic only if the inner and outer parentheses close together. */
export function endOfArithmetic(text: string, open: number): number | undefined {
  const inner = text[open + 1] === "(" ? endOfBrackets(text, open + 1) : undefined;
  return inner !== undefined && text[inner] === ")" ? inner + 1 : undefined;
}

const PLAIN_SUBSTITUTION = /\((?:(?!\bcase\b|<<)[^()'"`\\#{])*\)/y;

/** Only the grammar knows which parenthesis closes a command, so unbash is asked, on ever longer pieces. */
export function endOfSubstitution(text: string, open: number): number {
  PLAIN_SUBSTITUTION.lastIndex = open;
  if (PLAIN_SUBSTITUTION.test(text)) return PLAIN_SUBSTITUTION.lastIndex;
  for (let size = 256; ; size *= 4) {
    const piece = `$${text.slice(open, open + size)}`;
    const script = parse(piece);
    const isLast = open + size >= text.length;
    let node: (typeof script.commands)[number]["command"] | undefined = script.commands[0]?.command;
    while (node?.type === "AndOr" || node?.type === "Pipeline") node = node.commands[0];
    const part = node?.type === "Command" || node?.type === "Function" ? node.name?.parts?.[0] : undefined;
    const isOpen = script.errors?.some(({ pos, message }) => pos === 0 && message.startsWith("unterminated"));
    if (part && !isOpen && (isLast || part.end < piece.length)) return open + part.end - 1;
    if (isLast) throw unmatched(")", open);
  }
}
