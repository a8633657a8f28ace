/** Mistakes that unbash lets through, or blames on a later token than bash does. */
import type { Statement, SyntaxNode } from "unbash";
import { skipBlanks, unexpectedToken } from "./problem.ts";

const LOOK_BACK = 256;

/** Throws a `SyntaxProblem` if a second separator follows the one that ends this statement. */
export function checkSeparator(source: string, { end, background }: Statement): void {
  const isSemicolon = (at: number): boolean => source[at] === ";" && source[at + 1] !== ";" && source[at + 1] !== "&";
  const first = skipBlanks(source, end);
  if (!isSemicolon(first)) return;
  const extra = background ? first : skipBlanks(source, first + 1);
  if (isSemicolon(extra)) throw unexpectedToken(source, extra);
}

/** Throws a `SyntaxProblem` for what follows the name of a command or a function. */
export function checkName(source: string, node: SyntaxNode): void {
  if (node.type === "Command" && node.name) {
    const next = skipBlanks(source, node.name.end);
    // After a lone word, the parenthesis could have started a function.
    if (source[next] === "(") throw unexpectedToken(source, node.prefix.length > 0 ? next : next + 1);
  } else if (node.type === "Function" && node.name.pos !== node.pos) {
    const afterKeyword = skipBlanks(source, node.pos + "function".length);
    if (/[\n;&|()]/.test(source[afterKeyword])) throw unexpectedToken(source, afterKeyword);
  } else if (node.type === "Function") {
    // An assignment or a redirection in front of a definition is missing from the tree.
    const before = source.slice(Math.max(node.pos - LOOK_BACK, 0), node.pos);
    if (/[=<>][^\s;&|()]*[ \t]+$/.test(before)) throw unexpectedToken(source, node.name.end);
  }
}
