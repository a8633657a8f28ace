/** The inside of `[[ … ]]`, which bash reads by rules of its own and finds fault with in words of its own. */

import { endOfBrackets, endOfPiece, endOfSubstitution } from "./extents.ts";
import { withoutContinuations } from "./lines.ts";
import { SyntaxProblem, skipBlanks, unmatched } from "./problem.ts";
import type { Condition, Word } from "./tree.ts";

const UNARY = /^-[abcdefghknoprstuvwxzGLNORS]$/;
const BINARY = /^(?:[=!]?=|=~|[<>]|-(?:eq|ne|lt|le|gt|ge|nt|ot|ef))$/;
const OPERATOR = /&&|\|\||<[<>&]|>[>&|]|;;|[;&|()]|[<>](?!\()|\n|\]\](?![^\s;&|<>()])/y;

/** Which parentheses are part of a word: those of extended patterns, or all of them. */
type Groups = "none" | "pattern" | "regex";

interface Token {
  readonly text: string;
  readonly pos: number;
  readonly isWord: boolean;
}

/** `start` is at the `[[`. Throws a `SyntaxProblem`. */
export function readCondition(
  source: string,
  start: number,
  extglob: boolean,
  toWord: (token: Token) => Word,
): Condition {
  let at = source.indexOf("[", start + 1) + 1;
  let token: Token = { text: "[[", pos: start, isWord: false };

  const endOfWord = (pos: number, groups: Groups): number => {
    let end = pos;
    while (end < source.length) {
      const char = source[end];
      const opensGroup = groups === "regex" || (groups === "pattern" && end > pos && /[?*+@!]/.test(source[end - 1]));
      if (char === "(" && opensGroup) {
        const close = endOfBrackets(source, end);
        if (close === undefined) throw unmatched(")", end);
        end = close;
      } else if ((char === "<" || char === ">") && source[end + 1] === "(") end = endOfSubstitution(source, end + 1);
      else if (/[ \t\n;&<>()]/.test(char) || (char === "|" && groups !== "regex")) break;
      else end = endOfPiece(source, end);
    }
    return end;
  };
  const advance = (groups: Groups = extglob ? "pattern" : "none"): void => {
    const pos = skipBlanks(source, at);
    if (pos >= source.length) throw unmatched("]]", start);
    OPERATOR.lastIndex = pos;
    const isWord = (groups === "regex" && /[(|]/.test(source[pos])) || !OPERATOR.test(source);
    at = isWord ? endOfWord(pos, groups) : OPERATOR.lastIndex;
    const text = source.slice(pos, at);
    token = { text: text.includes("'") ? text : withoutContinuations(text), pos, isWord };
  };
  const advanceOverLines = (): void => {
    do advance();
    while (token.text === "\n");
  };
  /** `%` stands for the token. */
  const problem = (message: string): SyntaxProblem =>
    new SyntaxProblem(
      message.replace("%", () => `\`${token.text === "\n" ? "newline" : token.text}'`),
      token.pos,
    );
  const operand = (kind: string, groups?: Groups): Word => {
    advance(groups);
    if (!token.isWord) throw problem(`unexpected argument % to conditional ${kind} operator`);
    const word = toWord(token);
    advanceOverLines();
    return word;
  };

  const comparison = (): Condition => {
    const left = toWord(token);
    advance();
    const operator = token.text;
    if (BINARY.test(operator)) {
      const groups = operator === "=~" ? "regex" : operator.endsWith("=") ? "pattern" : undefined;
      return { kind: "binary", operator, left, right: operand("binary", groups) };
    }
    if (["]]", "&&", "||", ")"].includes(operator)) return { kind: "unary", operator: "-n", operand: left };
    throw problem(`${token.isWord ? "" : "unexpected token %, "}conditional binary operator expected`);
  };
  const parenthesized = (): Condition => {
    const inner = either();
    if (token.text !== ")") throw problem(`${token.isWord ? "" : "unexpected token %, "}expected \`)'`);
    advanceOverLines();
    return { kind: "parentheses", operand: inner };
  };
  const term = (): Condition => {
    advanceOverLines();
    const { text, isWord } = token;
    if (text === "(") return parenthesized();
    if (!isWord) throw problem("unexpected token % in conditional command");
    if (UNARY.test(text)) return { kind: "unary", operator: text, operand: operand("unary") };
    if (text !== "!") return comparison();
    const inner = term();
    return inner.kind === "not" ? inner.operand : { kind: "not", operand: inner };
  };
  const joined = (kind: "&&" | "||", next: () => Condition) => (): Condition => {
    const operands = [next()];
    while (token.text === kind) operands.push(next());
    return operands.length === 1 ? operands[0] : { kind, operands };
  };
  const either = joined("||", joined("&&", term));

  const condition = either();
  if (token.text === "]]") return condition;
  throw problem(`syntax error in conditional expression${token.isWord ? "" : ": unexpected token %"}`);
}
