/**
 * Hands out a script one complete line of commands at a time, as bash reads it: a line runs before a
 * later one is judged, and may define the aliases and options that the next is read with.
 */

import { type HereDoc, type ParsedScript, type ParseError, parse, type Statement } from "unbash";
import { checkScriptSize } from "../base/limits.ts";
import { AliasedText, type Aliases } from "./aliases.ts";
import { readCondition } from "./conditions.ts";
import { Converter } from "./convert.ts";
import { Lines } from "./lines.ts";
import { problemFrom, SyntaxProblem, skipBlanks, unexpectedToken } from "./problem.ts";
import { type Origin, shifted } from "./spans.ts";
import { checkName } from "./strictness.ts";
import type { Command, List } from "./tree.ts";
import { walkCommands } from "./walk.ts";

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

/** Text is parsed a window at a time, so that a script can end in data that is never read. */
const WINDOW_BYTES = 32768;

interface Extent {
  readonly statements: readonly Statement[];
  /** Past the last newline of the line and its here-documents, or undefined if it does not end cleanly. */
  readonly end?: number;
  readonly unclosed?: HereDoc;
}

function firstProblem(text: string, error: ParseError): SyntaxProblem {
  if (text.endsWith("\n")) return problemFrom(error, text);
  return problemFrom(parse(`${text}\n`).errors?.[0] ?? error, `${text}\n`);
}

class Window {
  readonly script: ParsedScript;
  /** The first statement that has not been handed out, and the offset where its line starts. */
  index = 0;
  start = 0;

  constructor(
    readonly text: string,
    readonly isLast: boolean,
  ) {
    this.script = parse(text);
  }

  nextExtent(aliased?: AliasedText): Extent {
    const { text, script } = this;
    const firstError = script.errors?.[0].pos ?? Infinity;
    let unclosed: HereDoc | undefined;
    let documentsEnd = 0;
    for (let index = this.index; index < script.commands.length; index++) {
      const statement = script.commands[index];
      if (text.slice(statement.pos, statement.end).includes("<<")) {
        walkCommands(statement, (node) => {
          if (node.type !== "HereDoc") return;
          if (node.closing) documentsEnd = Math.max(documentsEnd, node.closing.end);
          else unclosed ??= node;
        });
      }
      let at = skipBlanks(text, statement.end);
      if (text[at] === ";") at = skipBlanks(text, at + 1);
      const isFollowed = script.commands[index + 1] !== undefined;
      if (isFollowed && (script.commands[index + 1].pos === at || aliased?.covers(at))) continue;
      const statements = script.commands.slice(this.index, index + 1);
      const endsLine = text[at] === "\n" || (at >= text.length && this.isLast);
      if (!endsLine || firstError <= at || (unclosed && !this.isLast)) return { statements, unclosed };
      return {
        statements,
        unclosed,
        end: unclosed ? text.length : Math.min(Math.max(at, documentsEnd) + 1, text.length),
      };
    }
    return { statements: [] };
  }

  /** Why the next line is not whole. Undefined if only blanks and comments are left. */
  problem({ statements, unclosed }: Extent): SyntaxProblem | undefined {
    const error = this.script.errors?.[0];
    if (unclosed && !this.isLast) return new SyntaxProblem("", this.text.length, true);
    if (error) return this.earlierProblem(statements, error.pos) ?? firstProblem(this.text, error);
    if (statements.length === 0) return undefined;
    const at = skipBlanks(this.text, statements[statements.length - 1].end);
    if (/^;?(?:[ \t]|\\\n)*$/.test(this.text.slice(at))) return new SyntaxProblem("", at, true);
    return unexpectedToken(this.text, this.text[at] === "(" ? at + 1 : at);
  }

  /** unbash goes on after a mistake, and what it has made may show where bash would have stopped. */
  private earlierProblem(statements: readonly Statement[], before: number): SyntaxProblem | undefined {
    try {
      for (const statement of statements) {
        walkCommands(statement, (node) => {
          if (node.pos > before) return;
          checkName(this.text, node);
          if (node.type === "TestCommand")
            readCondition(this.text, node.pos, true, ({ text }) => ({ kind: "word", text, parts: [] }));
        });
      }
      return undefined;
    } catch (error) {
      if (error instanceof SyntaxProblem) return error;
      throw error;
    }
  }
}

export class ScriptReader {
  private window: Window | undefined;
  private consumed = 0;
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
    checkScriptSize(this.text.length + line.length, "command");
    this.text += line;
    this.ended = !line.endsWith("\n");
    this.window = undefined;
    return this.ended || (this.awaited?.test(line) ?? true);
  }

  /** Whether a command has been started and not finished. */
  get isPartway(): boolean {
    return this.text !== "";
  }

  /** Whether nothing is left but a final newline. */
  get isFinished(): boolean {
    return this.ended && this.text.length < 64 && this.text.trim() === "";
  }

  /** Infinite while more may be appended. */
  get bytesLeft(): number {
    return this.ended ? this.text.length : Infinity;
  }

  /** Returns the way back to this place. */
  bookmark(): () => void {
    const { text, line, consumed } = this;
    return () => Object.assign(this, { text, line, consumed, window: undefined });
  }

  /** Throws a `SyntaxProblem`. */
  next(dialect: Dialect): CommandLine | "more" | "end" {
    this.awaited = undefined;
    for (let size = dialect.aliases ? 1 : WINDOW_BYTES; ; ) {
      const isFresh = !this.window || dialect.aliases !== undefined;
      const cut = isFresh ? this.text.indexOf("\n", size - 1) + 1 || this.text.length : 0;
      const isAll = cut === this.text.length;
      let window = (!isFresh && this.window) || new Window(this.text.slice(0, cut), isAll && this.ended);
      let extent = window.nextExtent();
      const aliased = dialect.aliases && new AliasedText(window.text);
      while (dialect.aliases && aliased?.expandFirst(extent.statements, dialect.aliases)) {
        window = new Window(aliased.text, window.isLast);
        extent = window.nextExtent(aliased);
      }
      this.window = undefined;
      if (extent.end !== undefined) return this.take(window, extent, extent.end, dialect, aliased);
      if (!isFresh && !window.isLast) continue;
      const problem = window.problem(extent);
      if (problem && (window.isLast || (isAll && !problem.incomplete))) {
        if (!problem.message) return this.take(window, extent, window.text.length, dialect, aliased);
        throw this.place(problem, window);
      }
      if (!problem) this.advance(window.text.length - window.start - (aliased?.growth ?? 0));
      if (window.isLast) return "end";
      if (isAll) {
        this.awaited = awaitedBy(window, extent);
        this.effort += this.text.length;
        return "more";
      }
      if (problem) size = cut * 2;
    }
  }

  private advance(length: number): string {
    const taken = this.text.slice(0, length);
    this.line = new Lines(taken, this.line).at(length);
    this.text = this.text.slice(length);
    this.consumed += length;
    if (length > 0) this.effort = 0;
    return taken;
  }

  private take(window: Window, extent: Extent, end: number, dialect: Dialect, aliased?: AliasedText): CommandLine {
    const lines = new Lines(window.text, this.line, window.start);
    const lastLine = lines.at(end - 1);
    let commands: List;
    try {
      const placed = shifted(dialect, this.consumed - window.start);
      commands = new Converter(window.text, lines, placed, lastLine).list(extent.statements);
    } catch (error) {
      throw error instanceof SyntaxProblem ? this.place(error, window) : error;
    }
    const { unclosed } = extent;
    const warning = unclosed && {
      line: lastLine,
      message: `warning: here-document at line ${lines.at(unclosed.pos)} delimited by end-of-file (wanted \`${unclosed.delimiter?.value}')`,
    };
    const text = this.advance(end - window.start - (aliased?.growth ?? 0));
    window.index += extent.statements.length;
    window.start = end;
    if (!aliased) this.window = window;
    return { commands, text, warning };
  }

  /** Also drops the text that was read, so that a prompt can go on after the error. */
  private place(problem: SyntaxProblem, { text, start }: Window): SyntaxProblem {
    const offset = Math.min(problem.offset, text.length);
    const lineStart = offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
    const isPastEnd = problem.message.endsWith("end of file") && !text.endsWith("\n");
    const line = new Lines(text, this.line, start).at(offset) + (isPastEnd ? 1 : 0);
    problem.place = { line, column: offset - lineStart, text: text.slice(lineStart).split("\n", 1)[0] };
    const carriageReturn = text.indexOf("\r\n", problem.place.text.endsWith("\r") ? lineStart : start);
    if (carriageReturn >= 0) problem.carriageReturnLine = new Lines(text, this.line, start).at(carriageReturn);
    problem.offset = this.consumed + offset - start;
    this.advance(this.text.length);
    return problem;
  }
}

/** Spares parsing a long command again for each of its lines. */
function awaitedBy({ script }: Window, { unclosed }: Extent): RegExp | undefined {
  if (unclosed?.delimiter) return new RegExp(unclosed.delimiter.value.replace(/\W/g, "[^]"));
  const closer = /^expected '(\w+|\})' to close/.exec(script.errors?.at(-1)?.message ?? "")?.[1];
  return closer ? new RegExp(`(?:^|[\\s;&)])${closer}`) : undefined;
}

/** Parses a text that is nested in another or that must be sound as a whole. Throws a `SyntaxProblem`. */
export function parseWhole(source: string, firstLine = 1, dialect: Dialect = {}): List {
  const reader = new ScriptReader(source, firstLine);
  const commands: Command[] = [];
  const endsLine: boolean[] = [];
  for (let next = reader.next(dialect); typeof next !== "string"; next = reader.next(dialect)) {
    commands.push(...next.commands.commands);
    endsLine.push(...(next.commands.endsLine ?? []));
  }
  return { kind: "list", commands, endsLine };
}
