/** `[[ … ]]` and `(( … ))`. */

import { ShellError } from "../base/errors.ts";
import { after, catching, type Eventually } from "../base/eventually.ts";
import { evaluate } from "../expand/arithmetic/evaluate.ts";
import { compileArithmetic } from "../expand/arithmetic/expansion.ts";
import type { Integer } from "../expand/arithmetic/integers.ts";
import { ArithmeticError } from "../expand/arithmetic/parse.ts";
import { ReadonlyError } from "../expand/assign.ts";
import { checkRegexCost } from "../expand/pattern/regex-cost.ts";
import { SimpleRegex } from "../expand/pattern/simple-regex.ts";
import { referenceParts } from "../expand/references.ts";
import { compileEscaped, compilePatternText, compileText, patternCache } from "../expand/words.ts";
import { recover } from "../shell/diagnostics.ts";
import type { Run } from "../shell/flow.ts";
import type { Shell } from "../shell/shell.ts";
import { compareFiles, INTEGER_TESTS, isFileComparison, UNARY_TESTS } from "../shell/tests.ts";
import { trace } from "../shell/trace.ts";
import { IndexedArray } from "../state/arrays.ts";
import { nameOf } from "../state/names.ts";
import { INDEXED } from "../state/variables.ts";
import type { Arithmetic, Condition, Conditional, Word } from "../syntax/tree.ts";
import { escapeRegex, matchRegex } from "../sys/regex.ts";
import { step } from "./step.ts";

/** Where arithmetic is a command's own work, its errors fail that command and no more. */
export function reportArithmeticError(shell: Shell, command: string, error: unknown): undefined {
  if (error instanceof ArithmeticError) shell.complain(`${command}: ${error.message}`);
  else if (error instanceof ReadonlyError) shell.tolerate(error.message);
  else throw error;
  return undefined;
}

/** Whether the value is not 0. Undefined after an error. */
export function compileArithmeticTest({ parts }: Word): (shell: Shell) => Eventually<boolean | undefined> {
  const expand = compileArithmetic(parts);
  const traced = (shell: Shell): Eventually<Integer> =>
    after(compileText(parts)(shell), (text) => after(trace(shell, `(( ${text} ))`), () => evaluate(shell, text)));
  return (shell) => {
    try {
      const value = shell.options.xtrace ? traced(shell) : expand(shell);
      if (typeof value !== "object") return value !== 0;
      return value.then(
        (settled) => settled !== 0,
        (error) => reportArithmeticError(shell, "((", error),
      );
    } catch (error) {
      return reportArithmeticError(shell, "((", error);
    }
  };
}

const statusOf = (holds: boolean | undefined): number => (holds ? 0 : 1);

export function compileArithmeticCommand(command: Arithmetic): Run {
  const test = compileArithmeticTest(command.expression);
  return step(command, (shell) => after(test(shell), statusOf));
}

export function compileConditional(command: Conditional): Run {
  return step(command, compileCondition(command.condition, ""));
}

/** `sign` is the `!` that a trace shows in front. */
function compileCondition(condition: Condition, sign: string): Run {
  switch (condition.kind) {
    case "parentheses":
      return compileCondition(condition.operand, "");
    case "not": {
      const operand = compileCondition(condition.operand, "! ");
      return (shell) => after(operand(shell), (status) => (status === 0 ? 1 : 0));
    }
    case "unary": {
      const { operator } = condition;
      const expand = compileText((operator === "-v" && referenceParts(condition.operand)) || condition.operand.parts);
      const test = UNARY_TESTS.get(operator);
      return (shell) =>
        after(expand(shell), (operand) => {
          if (!shell.options.xtrace) return statusOf(test?.(shell, operand));
          return after(trace(shell, `[[ ${sign}${operator} ${operand || "''"} ]]`), () =>
            statusOf(test?.(shell, operand)),
          );
        });
    }
    case "binary":
      return compileBinary(condition, sign);
    default: {
      const goesOnAfterSuccess = condition.kind === "&&";
      const operands = condition.operands.map((operand) => compileCondition(operand, ""));
      const from = (start: number, before: number, shell: Shell): Eventually<number> => {
        let status = before;
        for (let index = start; index < operands.length && (status === 0) === goesOnAfterSuccess; index++) {
          const result = operands[index](shell);
          if (typeof result !== "number") return result.then((settled) => from(index + 1, settled, shell));
          status = result;
        }
        return status;
      };
      return (shell) => from(0, goesOnAfterSuccess ? 0 : 1, shell);
    }
  }
}

function compileBinary({ operator, left, right }: Extract<Condition, { kind: "binary" }>, sign: string): Run {
  const expandLeft = compileText(left.parts);
  const isPattern = operator === "=" || operator === "==" || operator === "!=";
  const expandRight = isPattern
    ? compilePatternText(right.parts)
    : operator === "=~"
      ? compileEscaped(right.parts, escapeRegex)
      : compileText(right.parts);
  const compare = comparisonFor(operator, isPattern);
  const finish = (shell: Shell, a: string, b: string): Eventually<number> => {
    if (!shell.options.xtrace) return compare(shell, a, b);
    return after(trace(shell, `[[ ${sign}${a || "''"} ${operator} ${b || "''"} ]]`), () => compare(shell, a, b));
  };
  let expandTraced: typeof expandRight | undefined;
  const rightOf = (shell: Shell): Eventually<string> => {
    if (!isPattern || !shell.options.xtrace) return expandRight(shell);
    // bash shows each quoted character of a pattern with a backslash.
    expandTraced ??= compileEscaped(right.parts, (text) => text.replace(/[^\x80-\xbf]/g, "\\$&"));
    return expandTraced(shell);
  };
  return (shell) => after(expandLeft(shell), (a) => after(rightOf(shell), (b) => finish(shell, a, b)));
}

function comparisonFor(
  operator: string,
  isPattern: boolean,
): (shell: Shell, a: string, b: string) => Eventually<number> {
  if (isPattern) {
    const patternFor = patternCache();
    const wanted = operator !== "!=";
    return (shell, a, b) => statusOf(patternFor(b, shell, true, true).matches(a) === wanted);
  }
  if (operator === "=~") return compileRegexMatch();
  if (isFileComparison(operator)) return (shell, a, b) => statusOf(compareFiles(shell, a, operator, b));
  const holds = INTEGER_TESTS.get(operator);
  if (!holds) return (shell, a, b) => statusOf(shell.locale.collation(a, b) * (operator === "<" ? -1 : 1) > 0);
  return (shell, a, b) =>
    catching(
      () => statusOf(holds(evaluate(shell, a), evaluate(shell, b))),
      (error) => statusOf(reportArithmeticError(shell, "[[", error)),
    );
}

const BASH_REMATCH = nameOf("BASH_REMATCH");

function record(shell: Shell, groups: string[] | undefined): number {
  shell.variables.force(BASH_REMATCH, new IndexedArray(groups), INDEXED);
  return statusOf(groups !== undefined);
}

function matchInLibc(shell: Shell, subject: string, source: string): number {
  try {
    checkRegexCost(source);
  } catch (error) {
    // Like any other expression that cannot be used, it fails only its test.
    return recover(shell, error instanceof ShellError ? error.confined() : error);
  }
  const groups = matchRegex(source, subject, shell.options.nocasematch, shell.locale.utf8);
  return groups === "invalid" ? 2 : record(shell, groups);
}

function compileRegexMatch(): (shell: Shell, subject: string, source: string) => number {
  let lastSource: string | undefined;
  let simple: SimpleRegex | undefined;
  return (shell, subject, source) => {
    if (source !== lastSource) simple = SimpleRegex.of(source);
    lastSource = source;
    const groups = simple && !shell.options.nocasematch ? simple.match(subject) : "too hard";
    return groups === "too hard" ? matchInLibc(shell, subject, source) : record(shell, groups);
  };
}
