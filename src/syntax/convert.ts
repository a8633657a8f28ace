/** From unbash's tree to the checked one. */

import type * as Unbash from "unbash";
import { withBoundValues } from "./bound.ts";
import { readCondition } from "./conditions.ts";
import { endOfPiece } from "./extents.ts";
import { type Lines, withoutContinuations } from "./lines.ts";
import { isIdentifier, splitAssignment } from "./names.ts";
import { SyntaxProblem, skipBlanks, unexpectedToken, within } from "./problem.ts";
import type { Dialect } from "./reader.ts";
import { shifted, thinned, withSpan } from "./spans.ts";
import { checkName, checkSeparator } from "./strictness.ts";
import type * as Tree from "./tree.ts";
import { type Mode, readDeferred, readWord } from "./words.ts";

const ALL_ARGUMENTS: Tree.Word = {
  kind: "word",
  text: '"$@"',
  parts: [{ kind: "double", parts: [{ kind: "parameter", name: "@" }] }],
};

const STDERR_TO_STDOUT: Tree.Redirect = {
  operator: ">&",
  fd: 2,
  target: { kind: "word", text: "1", parts: [{ kind: "text", text: "1", quoted: false }] },
};

export class Converter {
  /** The line of the command being converted. */
  private line = 0;

  constructor(
    private readonly source: string,
    private readonly lines: Lines,
    private readonly dialect: Dialect,
    /** What bash reports for a command that has no line of its own, such as a redirected loop. */
    private ambientLine: number,
  ) {}

  list(statements: readonly Unbash.Statement[]): Tree.List {
    const commands = statements.map((statement): Tree.Command => {
      const { command, background, pos } = statement;
      const body = this.command(command);
      checkSeparator(this.source, statement);
      return background ? this.placed({ kind: "background", line: this.lines.at(pos), body }, statement) : body;
    });
    const endsLine = statements.map(({ end }) => this.source[skipBlanks(this.source, end)] === "\n");
    return { kind: "list", commands, endsLine };
  }

  private lineAt(offset: number): number {
    this.line = this.lines.at(offset);
    return this.line;
  }

  private under<T>(line: number, convert: () => T): T {
    const outer = this.ambientLine;
    this.ambientLine = line;
    const result = convert();
    this.ambientLine = outer;
    return result;
  }

  private placed<const T extends object>(made: T, { pos, end }: { pos: number; end: number }): T {
    return withSpan(made, this.dialect, pos, end);
  }

  private command(node: Unbash.Statement["command"] | Unbash.CompoundList): Tree.Command {
    return this.placed(this.construct(node), node);
  }

  private construct(node: Unbash.Statement["command"] | Unbash.CompoundList): Tree.Command {
    switch (node.type) {
      case "Command":
        return this.simple(node);
      case "CompoundList":
        return this.list(node.commands);
      case "AndOr":
        return { kind: "and-or", commands: node.commands.map((each) => this.command(each)), operators: node.operators };
      case "Pipeline":
        return this.pipeline(node);
      case "BraceGroup":
        return { kind: "group", body: this.list(node.body.commands) };
      case "Subshell": {
        const line = this.lineAt(node.end);
        return { kind: "subshell", line, body: this.under(line, () => this.list(node.body.commands)) };
      }
      case "Redirected": {
        const body = this.command(node.command);
        const line = body.kind === "subshell" ? body.line : this.ambientLine;
        this.line = line;
        return { kind: "redirected", line, body, redirects: node.redirects.map((each) => this.redirect(each)) };
      }
      case "If":
        return this.branches([node, ...node.elif], node.else);
      case "While": {
        const condition = this.list(node.clause.commands);
        return { kind: "while", until: node.kind === "until", condition, body: this.list(node.body.commands) };
      }
      case "For":
      case "Select": {
        const line = isIdentifier(node.name.text) ? this.lineAt(node.name.end) : this.ambientLine;
        const words = node.wordlist?.map((word) => this.argument(word)) ?? [ALL_ARGUMENTS];
        const body = this.under(line, () => this.list(node.body.commands));
        return { kind: node.type === "For" ? "for" : "select", line, name: node.name.text, words, body };
      }
      case "ArithmeticFor":
        return this.arithmeticFor(node);
      case "Case":
        return this.case(node);
      case "TestCommand":
        return { kind: "conditional", line: this.lineAt(node.end), condition: this.condition(node) };
      case "ArithmeticCommand": {
        const line = this.lineAt(node.end);
        return {
          kind: "arithmetic",
          line,
          expression: this.word({ text: node.body, pos: node.pos + 2 }, "arithmetic"),
        };
      }
      case "Function": {
        checkName(this.source, node);
        const [line, endLine] = [this.lineAt(node.pos), this.lineAt(node.end)];
        const body = this.under(this.lineAt(node.body.pos), () => this.command(node.body));
        return { kind: "function", line, endLine, name: node.name.text, body };
      }
      case "Coproc":
        return {
          kind: "coproc",
          line: this.lineAt(node.pos),
          name: node.name?.text ?? "COPROC",
          body: this.command(node.body),
        };
    }
  }

  private word({ text, pos }: { text: string; pos: number }, mode: Mode = "word"): Tree.Word {
    const { aliases, extglob, origin } = shifted(this.dialect, pos);
    return within(pos, () => readWord(text, { aliases, extglob, origin, line: this.line }, mode));
  }

  /** unbash always reads extended patterns, and bash only while `extglob` is on. */
  private argument(node: Unbash.Word, mode?: Mode): Tree.Word {
    const word = this.word(node, mode);
    if (
      this.dialect.extglob === false &&
      node.text.includes("(") &&
      word.parts.some((part) => part.kind === "text" && !part.quoted && /[?*+@!]\(/.test(part.text))
    ) {
      throw unexpectedToken(this.source, node.pos + node.text.search(/[?*+@!]\(/) + 1);
    }
    return word;
  }

  private simple(node: Unbash.Command): Tree.Simple {
    const { name, prefix, suffix } = node;
    checkName(this.source, node);
    // bash notes the line after it has read one token ahead, to tell a command from a function.
    const second = suffix[0]?.type === "Word" || suffix[0]?.type === "Assignment" ? suffix[0].end : suffix[0]?.pos;
    const line = this.lineAt(prefix[0]?.end ?? second ?? node.end);
    const assignments: Tree.Assignment[] = [];
    for (const each of prefix) if (each.type === "Assignment") assignments.push(this.assignment(each));
    const takesArrays = name?.text === "eval" || name?.text === "let";
    const words: (Tree.Word | Tree.Assignment)[] = name ? [this.argument(name)] : [];
    for (const each of node.args) {
      if (each.type === "Assignment") words.push(this.assignment(each));
      else words.push(takesArrays ? this.word(each) : this.argument(each));
    }
    return { kind: "simple", line, assignments, words, redirects: node.redirects.map((each) => this.redirect(each)) };
  }

  private assignment(node: Unbash.Assignment): Tree.Assignment {
    const { text, name, index, append = false, value } = node;
    const made = (shown: string, assigned: Tree.Assignment["value"]): Tree.Assignment =>
      this.placed({ kind: "assignment", text: shown, name, subscript: index?.text, append, value: assigned }, node);
    if (value.type === "Word") return made(text, this.argument(value, "value"));
    const elements = value.elements.map((element): Tree.ArrayElement => {
      const word = this.argument(element);
      const keyed = element.text[0] === "[" ? splitAssignment(element.text) : undefined;
      if (keyed?.subscript === undefined) return { word };
      const keyedValue = this.word({ text: keyed.value, pos: element.end - keyed.value.length }, "value");
      return { word, keyed: { subscript: keyed.subscript, append: keyed.append, value: keyedValue } };
    });
    const shown = `${text.slice(0, text.length - (value.end - value.pos))}(${elements.map(({ word }) => word.text).join(" ")})`;
    return made(shown, { kind: "array", elements });
  }

  private redirect(node: Unbash.Redirection): Tree.Redirect {
    const { operator, descriptor } = node;
    const fd = descriptor?.type === "FileDescriptor" ? descriptor.value : undefined;
    const variable = descriptor?.type === "FileDescriptorVariable" ? descriptor.name : undefined;
    if (node.type !== "HereDoc") {
      if (!node.target) throw unexpectedToken(this.source, node.end);
      return this.placed({ operator, fd, variable, target: this.word(node.target) }, node);
    }
    if (!node.delimiter) throw unexpectedToken(this.source, node.end);
    const { text: written, value, quoted } = node.delimiter;
    let text = quoted ? node.body.text : withoutContinuations(node.body.text);
    if (operator === "<<-") text = text.replace(/(^|\n)\t+/g, "$1");
    if (text !== "" && !text.endsWith("\n")) text += "\n";
    const { origin } = shifted(this.dialect, node.body.pos);
    const parts: Tree.Part[] = quoted
      ? withBoundValues([{ kind: "text", text, quoted }])
      : readDeferred(text, "document", { line: this.line, origin: origin && thinned(origin, node.body.text, text) });
    const target = this.placed({ kind: "word", text, parts }, node.body);
    return this.placed({ operator, fd, variable, target, delimiter: { text: written, value, quoted } }, node);
  }

  private pipeline({ commands, operators, prefixes, pos }: Unbash.Pipeline): Tree.Pipeline {
    const line = this.lineAt(pos);
    const stages = commands.map((node, index): Tree.Command => {
      const stage = this.command(node);
      if (operators[index] !== "|&") return stage;
      if (stage.kind === "simple" || stage.kind === "redirected") {
        return { ...stage, redirects: [...stage.redirects, STDERR_TO_STDOUT] };
      }
      return this.placed({ kind: "redirected", line, body: stage, redirects: [STDERR_TO_STDOUT] }, node);
    });
    const time = prefixes.find((prefix) => prefix.type === "Time");
    const negated = prefixes.filter((prefix) => prefix.type === "Negation").length % 2 === 1;
    return { kind: "pipeline", line, stages, negated, timed: time && (time.posix ? "posix" : "default") };
  }

  private branches(nodes: readonly (Unbash.If | Unbash.Elif)[], last?: Unbash.CompoundList): Tree.If {
    const [first, ...rest] = nodes.map(
      (node): Tree.If => ({
        kind: "if",
        condition: this.list(node.clause.commands),
        consequent: this.list(node.then.commands),
      }),
    );
    const alternative = rest.reduceRight<Tree.List | undefined>(
      (later, branch) => ({ kind: "list", commands: [{ ...branch, alternative: later }] }),
      last && this.list(last.commands),
    );
    return { ...first, alternative };
  }

  private arithmeticFor(node: Unbash.ArithmeticFor): Tree.ArithmeticFor {
    const { source } = this;
    const line = this.lineAt(node.pos);
    const pieces: Tree.Word[] = [];
    let pos = source.indexOf("((", node.pos) + 2;
    for (let at = pos, depth = 0; at < source.length && depth >= 0; at = endOfPiece(source, at)) {
      if (source[at] === "(") depth++;
      else if (source[at] === ")") depth--;
      if (depth >= 0 && source[at] !== ";") continue;
      const text = source.slice(pos, at).trimStart();
      pieces.push(this.word({ text: text || "1", pos: at - text.length }, "arithmetic"));
      pos = at + 1;
    }
    if (pieces.length !== 3) throw new SyntaxProblem("syntax error: arithmetic expression required", node.pos);
    const [start, test, step] = pieces;
    return { kind: "arithmetic-for", line, start, test, step, body: this.list(node.body.commands) };
  }

  private case(node: Unbash.Case): Tree.Case {
    const line = this.lineAt(node.word.end);
    const subject = this.word(node.word);
    const clause = ({ pattern, body, terminator = ";;" }: Unbash.CaseItem): Tree.CaseClause => {
      return { patterns: pattern.map((word) => this.argument(word)), body: this.list(body.commands), terminator };
    };
    return { kind: "case", line, subject, clauses: this.under(line, () => node.items.map(clause)) };
  }

  private condition({ pos }: Unbash.TestCommand): Tree.Condition {
    return readCondition(this.source, pos, this.dialect.extglob !== false, (token) => this.word(token));
  }
}
