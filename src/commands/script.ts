import { after, type Eventually, perform, type Steps } from "../base/eventually.ts";
import { RepeatCache } from "../base/repeat-cache.ts";
import { recover, reportSyntaxProblem, say, withMistakesShielded } from "../shell/diagnostics.ts";
import type { Run } from "../shell/flow.ts";
import { ABORT, NORMAL } from "../shell/parts/control.ts";
import type { Shell } from "../shell/shell.ts";
import { SyntaxProblem } from "../syntax/problem.ts";
import { ReadAhead } from "../syntax/read-ahead.ts";
import { type CommandLine, type Dialect, ScriptReader } from "../syntax/reader.ts";
import { isAnyReady } from "../sys/readiness.ts";
import { compile } from "./compile.ts";

export interface Reading {
  /** Names the text in a syntax error. */
  readonly origin?: string;
  /** The shell ends with the text, so its last command may take the shell's place. */
  readonly isLast?: boolean;
  /** Supplies the next line when the reader has run out, or "" at the end. */
  readonly more?: (isPartway: boolean) => Steps<string>;
  readonly onSyntaxError?: () => void;
}

export function dialectOf({ options, definitions: { aliases } }: Shell): Dialect {
  return { aliases: options.expand_aliases && aliases.size > 0 ? aliases : undefined, extglob: options.extglob };
}

/** A line of a text that is likely to run again. It holds while the text up to it is read by the same rules. */
interface CompiledLine {
  readonly source: CommandLine;
  readonly run: Run;
  readonly extglob: boolean;
}

interface CompiledText {
  readonly firstLine: number;
  readonly lines: CompiledLine[];
}

/** Reads, compiles and runs one line after another. It is no generator, since `eval` would pay for that at each call. */
class Script {
  private status = 0;
  private isOver = false;
  private linesRun = 0;
  private ahead: ReadAhead | undefined;

  constructor(
    private readonly shell: Shell,
    private readonly reader: ScriptReader,
    private readonly reading: Reading,
    private known?: CompiledLine[],
  ) {}

  run(): Eventually<number> {
    const pending = this.runUntilWait();
    return pending ? this.finish(pending) : this.status;
  }

  private async finish(first: Promise<void>): Promise<number> {
    for (let pending: Eventually<void> = first; pending; pending = this.runUntilWait()) await pending;
    return this.status;
  }

  private runUntilWait(): Eventually<void> {
    while (!this.isOver && this.shell.control.flow === NORMAL) {
      let next: Eventually<CompiledLine | undefined>;
      try {
        next = this.recall() ?? this.read();
      } catch (error) {
        this.fail(error);
        continue;
      }
      const pending = next instanceof Promise ? this.runOnceRead(next) : this.runLine(next);
      if (pending) return pending;
    }
  }

  private runOnceRead(next: Promise<CompiledLine | undefined>): Promise<void> {
    return next.then(
      (line) => this.runLine(line),
      (error) => this.fail(error),
    );
  }

  private recall(): CompiledLine | undefined {
    if (!this.known) return undefined;
    const { aliases, extglob } = dialectOf(this.shell);
    const line = this.known.at(this.linesRun);
    if (aliases || (line && line.extglob !== extglob)) this.known = undefined;
    else if (line) this.reader.skip(line.source);
    return this.known && line;
  }

  private read(): Eventually<CompiledLine | undefined> {
    const next = (this.ahead ?? this.reader).next(dialectOf(this.shell));
    return next === "more" ? perform(this.readMore()) : this.compiled(next);
  }

  private *readMore(): Steps<CompiledLine | undefined> {
    const { reader, reading } = this;
    for (;;) {
      if (!reader.append(reading.more ? yield* reading.more(reader.isPartway) : "")) continue;
      const next = reader.next(dialectOf(this.shell));
      if (next !== "more") return this.compiled(next);
    }
  }

  private compiled(source: CommandLine | "end"): CompiledLine | undefined {
    if (source === "end") return undefined;
    const line = { source, run: compile(source.commands), extglob: this.shell.options.extglob };
    this.known?.push(line);
    return line;
  }

  private fail(error: unknown): void {
    const { shell, reading } = this;
    this.isOver = true;
    if (error instanceof SyntaxProblem) {
      reportSyntaxProblem(shell, error, reading.origin);
      this.status = shell.progress.status = 2;
      if (reading.more && shell.facts.interactive) this.isOver = false;
      else reading.onSyntaxError?.();
    } else this.status = recover(shell, error);
  }

  private runLine(line: CompiledLine | undefined): Eventually<void> {
    const { shell } = this;
    this.isOver = !line || (this.ahead ?? this.reader).bytesLeft === 0;
    if (!line) return;
    const { text, warning } = line.source;
    this.linesRun++;
    if (shell.options.verbose) say(shell, text.endsWith("\n") ? text : `${text}\n`);
    if (warning) {
      shell.progress.line = warning.line;
      shell.complain(warning.message);
    }
    if (shell.options.noexec && !shell.facts.interactive) return;
    if (this.reading.more) shell.control.commandsRead++;
    const status = line.run(shell, this.reading.isLast && (this.ahead ?? this.reader).isFinished);
    return typeof status === "number" ? this.conclude(status) : this.concludeLater(status);
  }

  private concludeLater(status: Promise<number>): Promise<void> {
    const { shell } = this;
    // In a script such as `configure`, most parsing then happens while some program runs.
    if (shell.isWholeProcess && shell.control.awaitsChild && !this.isOver && !this.known) {
      const dialect = dialectOf(shell);
      this.ahead ??= new ReadAhead(this.reader);
      while (!isAnyReady() && this.ahead.step(dialect));
    }
    return status.then((settled) => this.conclude(settled));
  }

  private conclude(status: number): void {
    const { control, progress, parent, options } = this.shell;
    this.status = status;
    // An error that ends a line lets the next one run, unless it came in a subshell.
    if (control.flow === ABORT && progress.subshellDepth === 0 && !parent) control.flow = NORMAL;
    if (options.onecmd && !this.reading.origin) this.isOver = true;
  }
}

export function runLines(shell: Shell, reader: ScriptReader, reading: Reading): Eventually<number> {
  return new Script(shell, reader, reading).run();
}

/** Traps, `eval` and `source` in a loop, and calls of the library, run the same text again and again. */
const compiledTexts = new RepeatCache<CompiledText>(512, 256 << 10);

export function runSource(
  shell: Shell,
  text: string,
  line: number,
  reading: Omit<Reading, "more">,
): Eventually<number> {
  let known = compiledTexts.get(text);
  if (known?.firstLine !== line) {
    known = { firstLine: line, lines: [] };
    if (!compiledTexts.offer(text, known)) known = undefined;
  }
  const script = new Script(shell, new ScriptReader(text, line), reading, known?.lines);
  return shell.progress.conditionDepth === 0 ? script.run() : withMistakesShielded(shell, () => script.run());
}

export interface TextOptions extends Pick<Reading, "origin" | "onSyntaxError"> {
  readonly line?: number;
  /** Whether a trace shows its commands one level deeper. */
  readonly traced?: boolean;
}

export function runText(shell: Shell, text: string, options: TextOptions): Eventually<number> {
  const { traceDepth, line, command } = shell.progress;
  if (options.traced !== false) shell.progress.traceDepth++;
  return after(runSource(shell, text, options.line ?? line, options), (status) => {
    shell.progress.traceDepth = traceDepth;
    shell.progress.line = line;
    shell.progress.command = command;
    return status;
  });
}
