/** Shell code that is given as text: to `eval`, `trap` or `alias`, or to another shell. */
import { SyntaxProblem } from "../../syntax/problem.ts";
import { ScriptReader } from "../../syntax/reader.ts";
import { type Origin, thinned } from "../../syntax/spans.ts";
import type { Command, List, Part } from "../../syntax/tree.ts";
import { argumentsOf } from "../programs/arguments.ts";
import { spanOf } from "../source.ts";
import type { Program, Value, Visit } from "./model.ts";
import { knownPieces } from "./symbols.ts";
import type { Walk } from "./walk.ts";

export const SHELLS: ReadonlySet<string> = new Set(["sh", "bash", "dash", "ash", "ksh", "zsh", "fdsh"]);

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

function codeForShell(visit: Visit, program: Program): Value | undefined {
  const { has, given, operands } = argumentsOf(program);
  if (/^(?:su|runuser|flock|script)$/.test(program.name)) return given("c", "command");
  if (!SHELLS.has(program.name)) return undefined;
  if (has("c")) return operands[0];
  const input = visit.streams.get(0);
  return input?.kind === "here" && (operands.length === 0 || has("s")) ? input.content : undefined;
}

function visitForeign(walk: Walk, visit: Visit, code: List): void {
  walk.inSubshell("foreign", [], () => {
    const { variables } = walk.state;
    variables.forgetAll();
    for (const option of ["-errexit", "-pipefail", "-lastpipe", "@"]) variables.set(option, { symbolic: walk.fresh() });
    return walk.visit(code, "foreign", visit);
  });
}

export function followCode(walk: Walk, visit: Visit, program: Program): void {
  const { name } = program;
  const args = program.args[0]?.symbolic === "--" ? program.args.slice(1) : program.args;
  const isEval = name === "eval" && args.length > 0;
  if (walk.isDeep) throw new RangeError("too deep");
  if (isEval) {
    visit.isOpaque = args.some(({ isLiteral }) => !isLiteral);
    if (args.some(({ symbolic }) => knownPieces(symbolic) !== "")) walk.visit(parseValues(walk, args), "code", visit);
    if (visit.isOpaque) walk.state.variables.forgetAll();
  } else if (walk.isTrial) return;
  else if (name === "trap" && args.length > 1 && !args[0].symbolic.startsWith("-")) {
    const code = parseValues(walk, [args[0]]);
    walk.postponed.push(() => walk.visit(code, visit.isForeign ? "foreign" : "code"));
  } else if (name === "alias") {
    for (const arg of args.filter(({ text }) => text.includes("=")))
      visitForeign(walk, visit, parseValues(walk, [arg], arg.text.indexOf("=") + 1));
  } else {
    const code = codeForShell(visit, program);
    if (code) visitForeign(walk, visit, parseValues(walk, [code]));
  }
}
