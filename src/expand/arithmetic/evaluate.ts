import { ShellError } from "../../base/errors.ts";
import { RepeatCache } from "../../base/repeat-cache.ts";
import { type Name, nameOf } from "../../state/names.ts";
import { NAMEREF } from "../../state/variables.ts";
import {
  absoluteIndex,
  contentsOf,
  isAssociative,
  isEveryElement,
  type Key,
  keyNow,
  readElement,
  readText,
  resolve,
  resolveWhole,
  type Target,
  unbound,
} from "../access.ts";
import {
  AssignmentError,
  assign,
  assignElement,
  badSubscript,
  InvalidNameError,
  partialReference,
  ReadonlyError,
} from "../assign.ts";
import type { Context } from "../context.ts";
import { fillHoles, type Holes } from "./holes.ts";
import { add, BINARY, type Integer, signedDecimal, subtract } from "./integers.ts";
import { ArithmeticError, type Expression, type Place, parseExpression, UnboundOperand } from "./parse.ts";

export type Evaluator = (context: Context, holes: Holes) => Integer;

export const NO_HOLES: Holes = [];
const DEEPEST_RECURSION = 1024;
const LONGEST_NESTED_CHAIN = 32;
const CACHE_SIZE = 2048;

const cache = new RepeatCache<Evaluator>(CACHE_SIZE, 256 << 10);
let depth = 0;

/** Evaluates text that has already been expanded, such as the value of a variable. */
export function evaluate(context: Context, text: string): Integer {
  const plain = signedDecimal(text);
  if (plain !== undefined) return plain;
  let evaluator = cache.get(text);
  if (!evaluator) {
    evaluator = compileExpression(text);
    cache.offer(text, evaluator);
  }
  if (depth >= DEEPEST_RECURSION) throw ArithmeticError.at(text, "expression recursion level exceeded", 0);
  depth++;
  try {
    return evaluator(context, NO_HOLES);
  } finally {
    depth--;
  }
}

export function compileExpression(text: string): Evaluator {
  return compile(parseExpression(text), text);
}

/** How to read and write a variable or an element. The subscript is evaluated once, by `key`. */
interface Accessor {
  key(context: Context, holes: Holes): Key;
  get(context: Context, key: Key): Integer;
  set(context: Context, key: Key, value: Integer): void;
}

/** bash complains of a nameref that leads to nothing that can be assigned, and goes on. */
function excuseBadReference(context: Context, name: Name, error: unknown): void {
  const isReference = (context.variables.get(name)?.flags ?? 0) & NAMEREF;
  const isExcused =
    error instanceof ShellError && !(error instanceof ReadonlyError || error instanceof ArithmeticError);
  if (!isReference || !isExcused || error.reach !== "command") throw error;
  if (error instanceof AssignmentError) context.tolerate(error.message);
  else if (error.message) context.complain(error.message);
}

function accessorOf({ name: text, subscript }: Place): Accessor {
  const name = nameOf(text);
  const stored = (value: Integer): string | number => (typeof value === "number" ? value : String(value));
  const numberFrom = (context: Context, value: string | undefined): Integer => {
    if (value !== undefined) return evaluate(context, value);
    if (!context.options.nounset) return 0;
    const target = resolve(context, name);
    if ((subscript ?? target.subscript) === undefined || contentsOf(context, target) === undefined)
      throw new UnboundOperand(unbound(target.name.text).message, "shell");
    return 0;
  };
  if (subscript === undefined) {
    return {
      key: () => 0,
      get(context) {
        const value = context.variables.get(name)?.value;
        return typeof value === "number" ? value : numberFrom(context, readText(context, name));
      },
      set(context, _, value) {
        try {
          assign(context, name, stored(value));
        } catch (error) {
          excuseBadReference(context, name, error);
        }
      },
    };
  }
  // bash complains of `list[]` and `list[@]`, reads them as 0, assigns nothing, and goes on.
  const isBad = (target: Target, key: Key): boolean =>
    key === "" || (typeof key === "string" && !isAssociative(target));
  return {
    key(context, holes) {
      const written = holes.length > 0 ? fillHoles(subscript, holes) : subscript;
      return written === "" || isEveryElement(written) ? written : keyNow(context, resolve(context, name), written);
    },
    get(context, key) {
      const target = resolveWhole(context, name);
      if (!isBad(target, key)) return numberFrom(context, readElement(context, target, key));
      context.tolerate(badSubscript(target, key).message);
      if (key === "" && context.options.nounset) throw unbound(`${text}[]`);
      return numberFrom(context, undefined);
    },
    set(context, key, value) {
      const target = resolve(context, name);
      const referred = partialReference(target);
      if (referred !== undefined) return context.complain(new InvalidNameError(referred).message);
      const isTooLow = typeof key === "number" && key < 0 && absoluteIndex(contentsOf(context, target), key) < 0;
      if (!isBad(target, key) && !isTooLow) assignElement(context, target, key, stored(value));
      else if (key === "") context.complain(`\`${text}[]': not a valid identifier`);
      else context.tolerate(badSubscript(target, key).message);
    },
  };
}

function operationOf(operator: string, text: string, at: number): (a: Integer, b: Integer) => Integer {
  const operate = BINARY[operator];
  if (operator !== "/" && operator !== "%" && operator !== "**") return operate;
  return (a, b) => {
    if (operator === "**" ? b >= 0 : b !== 0) return operate(a, b);
    throw ArithmeticError.at(text, operator === "**" ? "exponent less than 0" : "division by 0", at);
  };
}

type Binary = Extract<Expression, { kind: "binary" }>;

/** The operations of `a + b - c`, in the order that they are done. */
function chainOf(last: Binary): Binary[] {
  const chain: Binary[] = [];
  for (let link: Expression = last; link.kind === "binary"; link = link.left) chain.push(link);
  return chain.reverse();
}

/** A column of numbers joined by `+` may be far longer than the stack is deep. */
function compileChain(chain: readonly Binary[], text: string): Evaluator {
  const first = compile(chain[0].left, text);
  const links = chain.map(({ operator, right, at }) => {
    const operand = compile(right, text);
    const operate = operationOf(operator, text, at);
    return (left: Integer, context: Context, holes: Holes): Integer => {
      if (operator !== "&&" && operator !== "||") return operate(left, operand(context, holes));
      return Number(
        operator === "&&" ? left !== 0 && operand(context, holes) !== 0 : left !== 0 || operand(context, holes) !== 0,
      );
    };
  });
  return (context, holes) => links.reduce((value, link) => link(value, context, holes), first(context, holes));
}

function compile(node: Expression, text: string): Evaluator {
  switch (node.kind) {
    case "number":
      return () => node.value;
    case "hole":
      return (_, holes) => holes[node.index] as Integer;
    case "variable": {
      const { key, get } = accessorOf(node);
      if (node.subscript === undefined) return (context) => get(context, 0);
      return (context, holes) => get(context, key(context, holes));
    }
    case "step": {
      const { key, get, set } = accessorOf(node.place);
      const { by, prefix } = node;
      return (context, holes) => {
        const chosen = key(context, holes);
        const before = get(context, chosen);
        const next = add(before, by);
        set(context, chosen, next);
        return prefix ? next : before;
      };
    }
    case "assign": {
      const { key, get, set } = accessorOf(node.place);
      const right = compile(node.right, text);
      const operate = node.operator === "" ? undefined : operationOf(node.operator, text, node.at);
      return (context, holes) => {
        const early = operate && key(context, holes);
        const value = operate ? operate(get(context, early ?? 0), right(context, holes)) : right(context, holes);
        set(context, early ?? key(context, holes), value);
        return value;
      };
    }
    case "unary": {
      const operand = compile(node.operand, text);
      if (node.operator === "+") return operand;
      if (node.operator === "!") return (context, holes) => (operand(context, holes) === 0 ? 1 : 0);
      const from = node.operator === "~" ? -1 : 0;
      return (context, holes) => subtract(from, operand(context, holes));
    }
    case "choice": {
      const [test, yes, no] = [node.test, node.yes, node.no].map((each) => compile(each, text));
      return (context, holes) => (test(context, holes) !== 0 ? yes : no)(context, holes);
    }
    case "binary": {
      const chain = chainOf(node);
      if (chain.length > LONGEST_NESTED_CHAIN) return compileChain(chain, text);
      const left = compile(node.left, text);
      const right = compile(node.right, text);
      if (node.operator === "&&")
        return (context, holes) => (left(context, holes) !== 0 && right(context, holes) !== 0 ? 1 : 0);
      if (node.operator === "||")
        return (context, holes) => (left(context, holes) !== 0 || right(context, holes) !== 0 ? 1 : 0);
      const operate = operationOf(node.operator, text, node.at);
      return (context, holes) => operate(left(context, holes), right(context, holes));
    }
  }
}
