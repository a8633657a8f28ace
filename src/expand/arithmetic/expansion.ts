/** Arithmetic as it stands in a script, where expansions come first and make the text to evaluate. */
import { catching } from "../../base/eventually.ts";
import type { Part } from "../../syntax/tree.ts";
import type { Context, Expander } from "../context.ts";
import { compileText, constantText, expandAll } from "../words.ts";
import { compileExpression, type Evaluator, evaluate } from "./evaluate.ts";
import { type Integer, plainDecimal } from "./integers.ts";
import { ArithmeticError, FIRST_HOLE } from "./parse.ts";

const HOLE = /[\u0100-\uffff]/g;
const HOLE_IN_A_TOKEN = /[\w#@\u0100-\uffff][\u0100-\uffff]|[\u0100-\uffff][\w#@]|\[[^\]]*[\u0100-\uffff]/;

function tryCompiling(template: string): Evaluator | undefined {
  try {
    return HOLE_IN_A_TOKEN.test(template) ? undefined : compileExpression(template);
  } catch {
    // An expansion may supply the missing operator. If not, the error comes when it is evaluated.
    return undefined;
  }
}

/**
 * In `$a + ${#b}` the expansions nearly always give plain numbers. So the expression is compiled once
 * with holes for them, and parsed anew only when one gives something else.
 */
export function compileArithmetic(parts: readonly Part[], errorPrefix = ""): Expander<Integer> {
  const expanders: Expander<string>[] = [];
  let template = "";
  for (const part of parts) {
    template += constantText([part]) ?? String.fromCharCode(FIRST_HOLE + expanders.push(compileText([part])) - 1);
  }
  const compiled = tryCompiling(template);
  const filled = (text: string, values: readonly string[]): string =>
    text.replace(HOLE, (hole) => values[hole.charCodeAt(0) - FIRST_HOLE]);
  const finish = (values: readonly string[], context: Context): Integer => {
    const holes = values.map(plainDecimal);
    if (!compiled || holes.includes(undefined)) return evaluate(context, filled(template, values));
    try {
      return compiled(context, holes as number[]);
    } catch (error) {
      throw error instanceof ArithmeticError ? new ArithmeticError(filled(error.message, values)) : error;
    }
  };
  const none: readonly number[] = [];
  const expand =
    compiled && expanders.length === 0 ? (context: Context) => compiled(context, none) : expandAll(expanders, finish);
  if (errorPrefix === "") return expand;
  const rename = (error: unknown): never => {
    throw error instanceof ArithmeticError ? new ArithmeticError(errorPrefix + error.message) : error;
  };
  return (context) => catching(() => expand(context), rename);
}
