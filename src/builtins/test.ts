/** `test` and `[`. */

import { type Integer, parseDecimal } from "../expand/arithmetic/integers.ts";
import { withLiteralKeys } from "../expand/references.ts";
import { type Builtin, BuiltinError } from "../shell/builtin.ts";
import type { Shell } from "../shell/shell.ts";
import { compareFiles, INTEGER_TESTS, isFileComparison, UNARY_TESTS } from "../shell/tests.ts";

const problem = (message: string): BuiltinError => new BuiltinError(message, 2);

function integer(text: string): Integer {
  const value = parseDecimal(text);
  if (value === undefined) throw problem(`${text}: integer expression expected`);
  return value;
}

/** Undefined if the middle word is no binary operator. */
function binary(shell: Shell, left: string, operator: string, right: string): boolean | undefined {
  switch (operator) {
    case "=":
    case "==":
      return left === right;
    case "!=":
      return left !== right;
    case "<":
      return left < right;
    case ">":
      return left > right;
  }
  const holds = INTEGER_TESTS.get(operator);
  if (holds) return holds(integer(left), integer(right));
  return isFileComparison(operator) ? compareFiles(shell, left, operator, right) : undefined;
}

/** Up to four words, POSIX decides by their number, so that an operand may look like an operator. */
function byCount(shell: Shell, words: readonly string[], closer?: string): boolean {
  const first = words[0];
  const second = words[1];
  const third = words[2];
  switch (words.length) {
    case 0:
      return false;
    case 1:
      return first !== "";
    case 2: {
      if (first === "!") return second === "";
      const test = UNARY_TESTS.get(first);
      if (!test) throw problem(`${first}: unary operator expected`);
      return test(shell, first === "-v" ? withLiteralKeys(shell, second) : second);
    }
    case 3: {
      const compared = binary(shell, first, second, third);
      if (compared !== undefined) return compared;
      if (second === "-a") return first !== "" && third !== "";
      if (second === "-o") return first !== "" || third !== "";
      if (first !== "!" && !(first === "(" && third === ")")) throw problem(`${second}: binary operator expected`);
    }
  }
  if (words.length <= 4 && first === "!") return !byCount(shell, words.slice(1));
  if (words.length <= 4 && first === "(" && words.at(-1) === ")") return byCount(shell, words.slice(1, -1));
  return byGrammar(shell, words, closer);
}

function byGrammar(shell: Shell, words: readonly string[], closer?: string): boolean {
  let at = 0;
  const accept = (word: string): boolean => words[at] === word && ++at > 0;
  const either = (): boolean => {
    let value = both();
    while (accept("-o")) value = both() || value;
    return value;
  };
  const both = (): boolean => {
    let value = term();
    while (accept("-a")) value = term() && value;
    return value;
  };
  const term = (): boolean => {
    if (at >= words.length) throw problem("argument expected");
    if (accept("!")) return !term();
    if (accept("(")) {
      const value = either();
      const found = words[at] ?? closer;
      if (!accept(")")) throw problem(found === undefined ? "`)' expected" : `\`)' expected, found ${found}`);
      return value;
    }
    const compared = at + 3 <= words.length ? binary(shell, words[at], words[at + 1], words[at + 2]) : undefined;
    const test = at + 2 <= words.length ? UNARY_TESTS.get(words[at]) : undefined;
    at += compared !== undefined ? 3 : test ? 2 : 1;
    return compared ?? test?.(shell, words[at - 1]) ?? words[at - 1] !== "";
  };
  const value = either();
  if (at < words.length)
    throw problem(words[at][0] === "-" ? `syntax error: \`${words[at]}' unexpected` : "too many arguments");
  return value;
}

export const test: Builtin = (shell, args) => (byCount(shell, args) ? 0 : 1);

export const bracket: Builtin = (shell, args) => {
  if (args.pop() !== "]") throw problem("missing `]'");
  return byCount(shell, args, "]") ? 0 : 1;
};
