/**
 * Hands out a script one complete line of commands at a time, as bash reads it: a line runs before a
 * later one is judged, and may define the aliases and options that the next is read with.
 */

import { checkScriptSize } from "../base/limits.ts";
import type { Aliases } from "./aliases.ts";
import { Parser } from "./grammar.ts";
import { countNewlines, endOfLine } from "./lines.ts";
import { strayNoBreakSpaceIn } from "./no-break-space.ts";
import { SyntaxProblem } from "./problem.ts";
import type { Origin } from "./spans.ts";
import type { Command, List } from "./tree.ts";

export interface Dialect {
  readonly aliases?: Aliases;
  /** Extended patterns are read unless this is false. */
  readonly extglob?: boolean;
  /** Asks for spans. It cannot be used with aliases, which change the text. */
  readonly origin?: Origin;
}

export interface CommandLine {
  readonly commands: List;
  /** The source, with the comments and blank lines before it. */
  readonly text: string;
  readonly warning?: { readonly line: number; readonly message: string };
}

/** Up to this effort an unfinished command is tried after each line, so that a mistake in it shows at once. */
const SLIGHT_EFFORT = 32768;

/** A backslash that ends a script is taken to have a newline after it. One that ends `eval` or `source` is not. */
export const asLastLine = (text: string): string => (text.endsWith("\\") ? `${text}\n` : text);

export class ScriptReader {
  private at = 0;
  /** How many bytes have been parsed in vain, while waiting for the rest of the present command. */
  effort = 0;
  /** A pattern that some further line must match before the unfinished command can be whole. */
  private awaited: RegExp | undefined;

  /** With `ended` false, the text arrives line by line through `append`. */
  constructor(
    private text: string,
    private line = 1,
    private ended = true,
  ) {}

  /** Adds a line, or with "" marks the end. Returns whether it is worth asking for a command again. */
  append(line: string): boolean {
    checkScriptSize(this.text.length - this.at + line.length, "command");
    this.text = this.text.slice(this.at) + asLastLine(line);
    this.at = 0;
    this.ended = !line.endsWith("\n");
    return this.ended || (this.awaited?.test(line) ?? true);
  }

  /** Whether a command has been started and not finished. */
  get isPartway(): boolean {
    return this.at < this.text.length;
  }

  /** Whether nothing is left but a final newline. */
  get isFinished(): boolean {
    const left = this.bytesLeft;
    return left === 0 || (left < 64 && this.text.slice(this.at).trim() === "");
  }

  /** Infinite while more may be appended. */
  get bytesLeft(): number {
    return this.ended ? this.text.length - this.at : Infinity;
  }

  /** Returns the way back to this place. */
  bookmark(): () => void {
    const { at, line } = this;
    return () => Object.assign(this, { at, line });
  }

  /** Passes a line that is known to come next. */
  skip({ text }: CommandLine): void {
    this.advance(this.at + text.length);
  }

  /** Throws a `SyntaxProblem`. */
  next(dialect: Dialect): CommandLine | "more" | "end" {
    const { text } = this;
    this.awaited = undefined;
    if (this.at === text.length) return this.ended ? "end" : "more";
    // Each alias makes a new copy of the text, so the parser then gets little more of it than it needs.
    for (let size = 0; ; ) {
      const start = dialect.aliases ? this.at : 0;
      const cut = dialect.aliases ? Math.min(endOfLine(text, start + size) + 1, text.length) : text.length;
      const parser = new Parser(text.slice(start, cut), this.at - start, this.line, dialect);
      const found = this.attempt(parser, start, this.ended && cut === text.length);
      if (found) return found;
      if (cut < text.length) size = Math.max(cut - this.at, 0) * 2;
      else if (this.ended) return "end";
      else {
        this.effort += text.length - this.at;
        if (this.effort > SLIGHT_EFFORT) this.awaited = awaitedBy(parser);
        return "more";
      }
    }
  }

  /** The parser's text begins at `start`. Gives nothing if that holds no whole command. */
  private attempt(parser: Parser, start: number, isLast: boolean): CommandLine | undefined {
    const from = parser.at;
    let commands: List | undefined;
    try {
      commands = parser.commandLine();
    } catch (error) {
      if (!(error instanceof SyntaxProblem)) throw error;
      if (error.incomplete && !isLast) return undefined;
      throw this.place(error, parser.text, from, start);
    }
    const { unclosed, token, splices } = parser;
    // After a continuation even the newline is yet to come.
    const isOpen = unclosed !== undefined || (token.end === token.pos && commands !== undefined);
    if (isOpen && !isLast) return undefined;
    const text = this.advance(start + parser.at - (splices?.growth ?? 0));
    if (!commands) return undefined;
    const warning = unclosed && {
      line: parser.line - 1,
      message: `warning: here-document at line ${unclosed.line} delimited by end-of-file (wanted \`${unclosed.delimiter}')`,
    };
    return { commands, text, warning };
  }

  private advance(end: number): string {
    const taken = this.text.slice(this.at, end);
    this.line += countNewlines(taken);
    this.at = end;
    this.effort = 0;
    return taken;
  }

  /** Also drops the text that was read, so that a prompt can go on after the error. */
  private place(problem: SyntaxProblem, text: string, from: number, start: number): SyntaxProblem {
    const lineAt = (offset: number): number => this.line + countNewlines(text.slice(from, offset));
    const offset = Math.min(problem.offset, text.length);
    const lineStart = offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
    const isPastEnd = problem.message.endsWith("end of file") && !text.endsWith("\n");
    const faulty = text.slice(lineStart, endOfLine(text, lineStart));
    problem.place = { line: lineAt(offset) + (isPastEnd ? 1 : 0), column: offset - lineStart, text: faulty };
    const carriageReturn = text.indexOf("\r\n", faulty.endsWith("\r") ? lineStart : from);
    if (carriageReturn >= 0) problem.carriageReturnLine = lineAt(carriageReturn);
    const lines = text.slice(from, endOfLine(text, lineStart)).split("\n");
    const stray = lines.findIndex(strayNoBreakSpaceIn);
    if (stray >= 0) problem.noBreakSpace = `line ${lineAt(from) + stray} has ${strayNoBreakSpaceIn(lines[stray])}`;
    problem.offset = start + offset;
    this.advance(this.text.length);
    return problem;
  }
}

/** Spares parsing a long command again for each of its lines. */
function awaitedBy({ unclosed, closer, splices }: Parser): RegExp | undefined {
  if (unclosed) return new RegExp(unclosed.delimiter.replace(/\W/g, "[^]"));
  // An alias may stand for any token, and the body of a loop may be in braces.
  if (!closer || splices) return undefined;
  return /\w/.test(closer)
    ? new RegExp(`(?:^|[\\s;&)])(?:${closer}\\b${closer === "done" ? "|\\}" : ""})`)
    : new RegExp(`\\${closer}`);
}

/** Parses a text that is nested in another or that must be sound as a whole. Throws a `SyntaxProblem`. */
export function parseWhole(source: string, firstLine = 1, dialect: Dialect = {}): List {
  const reader = new ScriptReader(source, firstLine);
  const commands: Command[] = [];
  const endsLine: boolean[] = [];
  for (let next = reader.next(dialect); typeof next !== "string"; next = reader.next(dialect)) {
    if (commands.length === 0 && reader.isFinished) return next.commands;
    for (const command of next.commands.commands) commands.push(command);
    for (const each of next.commands.endsLine ?? []) endsLine.push(each);
  }
  return { kind: "list", commands, endsLine };
}
