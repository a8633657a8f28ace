/** Arithmetic as it stands in a script, where expansions come first and make the text to evaluate. */
import { catching } from "../../base/eventually.ts";
import type { Part } from "../../syntax/tree.ts";
import type { Expander } from "../context.ts";
import { compileText, constantText, expandAll } from "../words.ts";
import { compileExpression, type Evaluator, evaluate, NO_HOLES } from "./evaluate.ts";
import { FIRST_HOLE, fillHoles, type Holes } from "./holes.ts";
import { type Integer, plainDecimal, signedDecimal } from "./integers.ts";
import { ArithmeticError } from "./parse.ts";

const HOLE_IN_A_TOKEN = /[\w#@\u0100-\uffff][\u0100-\uffff]|[\u0100-\uffff][\w#@]/;
/** A minus sign could make `--` with another, and the error for a negative exponent points past it. */
const SIGN_MATTERS = /-[\u0100-\uffff]|\*\*/;

/** Without an escape, a subscript has nothing in it that could move its closing bracket. */
const plainSubscript = (text: string): string | undefined => (text.includes("\\") ? undefined : text);

function tryCompiling(template: string): Evaluator | undefined {
  try {
    return HOLE_IN_A_TOKEN.test(template) ? undefined : compileExpression(template);
  } catch {
    // An expansion may supply the missing operator. If not, the error comes when it is evaluated.
    return undefined;
  }
}

function compileTemplate(template: string, expansions: readonly Part[]): Expander<Integer> {
  const compiled = tryCompiling(template);
  if (compiled && expansions.length === 0) return (context) => compiled(context, NO_HOLES);
  const asNumber = SIGN_MATTERS.test(template) ? plainDecimal : signedDecimal;
  const readers = expansions.map(({ kind }) => (kind === "subscript" ? plainSubscript : asNumber));
  const holesFrom = (values: readonly string[]): Holes | undefined => {
    const holes = new Array<Integer | string>(values.length);
    for (let index = 0; index < values.length; index++) {
      const hole = readers[index](values[index]);
      if (hole === undefined) return undefined;
      holes[index] = hole;
    }
    return holes;
  };
  const expanders = expansions.map((part) => compileText([part]));
  return expandAll(expanders, (values, context) => {
    const holes = holesFrom(values);
    if (!compiled || !holes) return evaluate(context, fillHoles(template, values));
    try {
      return compiled(context, holes);
    } catch (error) {
      throw error instanceof ArithmeticError ? new ArithmeticError(fillHoles(error.message, values)) : error;
    }
  });
}

/**
 * In `$a + ${#b}` the expansions nearly always give plain numbers. So the expression is compiled once
 * with holes for them, and parsed anew only when one gives something else.
 */
export function compileArithmetic(parts: readonly Part[], errorPrefix = ""): Expander<Integer> {
  const expansions: Part[] = [];
  let template = "";
  for (const part of parts)
    template += constantText([part]) ?? String.fromCharCode(FIRST_HOLE + expansions.push(part) - 1);
  const expand = compileTemplate(template, expansions);
  if (errorPrefix === "") return expand;
  const rename = (error: unknown): never => {
    throw error instanceof ArithmeticError ? new ArithmeticError(errorPrefix + error.message) : error;
  };
  return (context) => catching(() => expand(context), rename);
}
