import type { ParseError } from "unbash";
import { LIMITS } from "../base/limits.ts";

/** A syntax error, in bash's words. */
export class SyntaxProblem {
  /** A line of the faulty command that ends in a carriage return, which is then the likely cause. */
  carriageReturnLine?: number;
  /** Filled in by the reader, which knows where the text stands in the script. */
  place?: { readonly line: number; readonly column: number; readonly text: string };

  constructor(
    readonly message: string,
    /** An offset into the text being parsed. It is moved as the error leaves each nested text. */
    public offset: number,
    /** More text could make the command whole. */
    public incomplete = false,
  ) {}
}

/** Runs a parser on a piece of a larger text, and reports its problems at their place in that text. */
export function within<T>(offset: number, parsePiece: () => T): T {
  try {
    return parsePiece();
  } catch (error) {
    if (error instanceof SyntaxProblem) {
      error.offset += offset;
      error.incomplete = false;
    }
    throw error;
  }
}

export function unmatched(closer: string, offset: number): SyntaxProblem {
  return new SyntaxProblem(`unexpected EOF while looking for matching \`${closer}'`, offset, true);
}

const BLANKS = /(?:[ \t]|\\\n)*(?:#[^\n]*)?/y;
const BLANK_LINES = /(?:\s|\\\n|#[^\n]*)*/y;
const TOKEN = /;;&|;;|;&|&&|\|\||\|&|&>>|&>|<<<|<<-|<<|>>|<&|>&|<>|>\||[;&|<>()]|[^\s;&|<>()]+/y;

function skip(pattern: RegExp, source: string, offset: number): number {
  pattern.lastIndex = offset;
  return pattern.test(source) ? pattern.lastIndex : offset;
}

export function skipBlanks(source: string, offset: number): number {
  return skip(BLANKS, source, offset);
}

/** Blames the next token on this line, or the end of the line. */
export function unexpectedToken(source: string, offset: number): SyntaxProblem {
  const start = skipBlanks(source, offset);
  const token = source.slice(start, skip(TOKEN, source, start)) || "newline";
  return new SyntaxProblem(`syntax error near unexpected token \`${token}'`, start);
}

const CLOSERS: readonly [RegExp, string][] = [
  [/double quote/, '"'],
  [/quote/, "'"],
  [/backtick/, "`"],
  [/parameter/, "}"],
  [/subscript/, "]"],
  [/./, ")"],
];

/** The token that ends at this offset. */
function tokenBefore(source: string, end: number): number {
  const lineStart = source.lastIndexOf("\n", end - 1) + 1;
  if (lineStart === end) return end - 1;
  let start = skipBlanks(source, lineStart);
  for (
    let next = start;
    next < end;
    next = skipBlanks(source, skip(TOKEN, source, next + (/\s/.test(source[next]) ? 1 : 0)))
  )
    start = next;
  return start;
}

/** The source must end in a newline, so that its last token is not taken for its end. */
export function problemFrom({ message, pos }: ParseError, source: string): SyntaxProblem {
  if (message.startsWith("unterminated")) {
    return unmatched(CLOSERS.find(([pattern]) => pattern.test(message))?.[1] ?? ")", pos);
  }
  if (message.startsWith("maximum")) return new SyntaxProblem(`syntax error: ${message} (${LIMITS.nesting})`, pos);
  if (message.endsWith("for header")) return new SyntaxProblem("syntax error: arithmetic expression required", pos);
  if (/redirect target|expected word after|token 'newline'|'coproc'/.test(message)) return unexpectedToken(source, pos);
  // These are reported just past the token that stands where another should.
  if (/^expected '/.test(message) && pos < source.length) return unexpectedToken(source, tokenBefore(source, pos));
  // These two are reported at the opening bracket, and the rest at or before the token to blame.
  const next = skip(BLANK_LINES, source, /in (subshell|brace group)$/.test(message) ? pos + 1 : pos);
  if (next < source.length) return unexpectedToken(source, next);
  return new SyntaxProblem("syntax error: unexpected end of file", source.length, true);
}
