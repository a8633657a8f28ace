/** Shell code that is given as text: to `eval`, `trap` or `alias`, or to another shell. */
import { decodeAnsiC } from "../../base/escapes.ts";
import { SyntaxProblem } from "../../syntax/problem.ts";
import { ScriptReader } from "../../syntax/reader.ts";
import { type Origin, thinned } from "../../syntax/spans.ts";
import type { Command, List, Part } from "../../syntax/tree.ts";
import { argumentsOf } from "../programs/arguments.ts";
import { names } from "../programs/builtins.ts";
import { unwrap } from "../programs/wrappers.ts";
import { spanOf } from "../source.ts";
import type { Program, Value, Visit } from "./model.ts";
import { lineageOf } from "./queries.ts";
import { knownPieces } from "./symbols.ts";
import type { Walk } from "./walk.ts";

const DEEPEST_EVAL = 60;

const SHELLS = names("sh bash dash ash ksh zsh fdsh");
const STARTERS = names("xargs find parallel");

/** The lines before a syntax error still run. */
export function parseAsFarAsSound(text: string, origin?: Origin): { list: List; problem?: SyntaxProblem } {
  const reader = new ScriptReader(text);
  const commands: Command[] = [];
  const list: List = { kind: "list", commands, span: origin && { start: origin(0), end: origin(text.length) } };
  try {
    for (let next = reader.next({ origin }); typeof next !== "string"; next = reader.next({ origin }))
      for (const command of next.commands.commands) commands.push(command);
    return { list };
  } catch (problem) {
    if (problem instanceof SyntaxProblem) return { list, problem };
    throw problem;
  }
}

/** An expansion becomes `$_`, or `$name` for a plain variable, so that nothing is taken to be known of it. */
function codeIn(parts: readonly Part[]): string {
  return parts
    .map((part) => {
      if (part.kind === "text") return part.text;
      if (part.kind === "ansi") return decodeAnsiC(part.body, true);
      if (part.kind === "double") return codeIn(part.parts);
      return part.kind === "parameter" && !part.operation ? `\${${part.name}}` : "${_}";
    })
    .join("");
}

function parseValues(walk: Walk, values: readonly Value[], skipped = 0): List {
  const code = values
    .map(({ word, isLiteral, text }) => (isLiteral || word.kind !== "word" ? text : codeIn(word.parts)))
    .join(" ");
  const spans = values.map(({ word }) => spanOf(word));
  const [start, end] = [spans[0].start, Math.max(spans[0].end, spans[spans.length - 1].end)];
  const origin = thinned((offset) => start + offset, walk.source.slice({ start, end }), code);
  return parseAsFarAsSound(code.slice(skipped), (offset) => origin(skipped + offset)).list;
}

/** `xargs sh -c …` and `find -exec sh -c …` start a shell from the middle of their arguments. */
function shellStartedBy(program: Program): Program {
  const at = STARTERS.has(program.name)
    ? program.args.findIndex(({ text }) => SHELLS.has(text.replace(/.*\//, "")))
    : -1;
  return at < 0 ? program : unwrap(program.args.slice(at));
}

function codeForShell(visit: Visit, program: Program): Value | undefined {
  const { has, given, operands } = argumentsOf(program);
  if (/^(?:su|runuser|flock|script)$/.test(program.name) && has("c", "command")) return given("c", "command");
  if (!SHELLS.has(program.name)) return undefined;
  if (has("c")) return operands[0];
  const input = visit.streams.get(0);
  return input?.kind === "here" && (operands.length === 0 || has("s")) ? input.content : undefined;
}

/** Whether the shell that it starts may be in another folder. */
function changesFolder({ name, args, wrappers }: Program): boolean {
  const options = [...wrappers.flatMap((wrapper) => wrapper.args), ...(name === "find" ? args : [])];
  return (
    /^(?:su|runuser)$/.test(name) ||
    options.some(({ text }) => /^(?:-[CDi]|--chdir|--login|-execdir|-okdir)/.test(text))
  );
}

function visitForeign(walk: Walk, visit: Visit, code: List, isElsewhere: boolean): void {
  walk.inSubshell("foreign", [], () => {
    const { variables } = walk.state;
    variables.forgetAll();
    if (isElsewhere) walk.move();
    for (const option of ["-errexit", "-pipefail", "-lastpipe", "@"]) variables.set(option, { symbolic: walk.fresh() });
    return walk.visit(code, "foreign", visit);
  });
}

export function followCode(walk: Walk, visit: Visit, program: Program): void {
  const { name } = program;
  const args = program.args[0]?.symbolic === "--" ? program.args.slice(1) : program.args;
  if (name === "eval" && args.length > 0) {
    if (lineageOf(visit).filter(({ role }) => role === "code").length > DEEPEST_EVAL) throw new RangeError("too deep");
    if (args.some(({ symbolic }) => knownPieces(symbolic) !== "")) walk.visit(parseValues(walk, args), "code", visit);
    if (args.some(({ isLiteral }) => !isLiteral)) walk.passUnseenCode(visit);
  } else if (walk.isTrial) return;
  else if (name === "trap" && args.length > 1 && !args[0].symbolic.startsWith("-")) {
    const code = parseValues(walk, [args[0]]);
    const isAtExit = args.slice(1).every(({ text }) => /^(?:EXIT|0)$/i.test(text));
    const run = (): void => {
      const { folder } = walk.visit(code, visit.isForeign ? "foreign" : "code");
      // A trap that changes the folder may do so between any two commands.
      if (!isAtExit && walk.state.variables.get(".").symbolic !== folder) walk.hasGaps = true;
    };
    walk.traps.push({ run, view: visit.before });
  } else if (name === "alias") {
    for (const arg of args.filter(({ text }) => text.includes("="))) {
      const { word } = arg;
      const value = word.kind === "assignment" && word.value.kind === "word" ? word.value : undefined;
      const code = value
        ? parseValues(walk, [{ ...arg, word: value, isLiteral: false }])
        : parseValues(walk, [arg], arg.text.indexOf("=") + 1);
      visitForeign(walk, visit, code, false);
    }
  } else {
    const code = codeForShell(visit, shellStartedBy(program));
    if (code) visitForeign(walk, visit, parseValues(walk, [code]), changesFolder(program));
  }
}
