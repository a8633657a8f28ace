import type { ParseError } from "unbash";

/** A syntax error, in bash's words. */
export class SyntaxProblem {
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

export function problemFrom({ message, pos }: ParseError, source: string): SyntaxProblem {
  if (message.startsWith("unterminated")) {
    return unmatched(CLOSERS.find(([pattern]) => pattern.test(message))?.[1] ?? ")", pos);
  }
  if (/^maximum|for header|conditional operator/.test(message))
    return new SyntaxProblem(`syntax error: ${message}`, pos);
  if (/redirect target|expected word after|token 'newline'/.test(message)) return unexpectedToken(source, pos);
  // These two are reported at the opening bracket, and the rest at or before the token to blame.
  const next = skip(BLANK_LINES, source, /in (subshell|brace group)$/.test(message) ? pos + 1 : pos);
  if (next < source.length) return unexpectedToken(source, next);
  return new SyntaxProblem("syntax error: unexpected end of file", source.length, true);
}
