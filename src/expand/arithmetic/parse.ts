import { ShellError } from "../../base/errors.ts";
import { endOfBrackets } from "../../syntax/extents.ts";
import { FIRST_HOLE } from "./holes.ts";
import { type Integer, parseConstant } from "./integers.ts";

export type Expression =
  | { readonly kind: "number"; readonly value: Integer }
  /** A number that an expansion will supply. */
  | { readonly kind: "hole"; readonly index: number }
  | Place
  | { readonly kind: "unary"; readonly operator: string; readonly operand: Expression }
  | { readonly kind: "step"; readonly place: Place; readonly by: number; readonly prefix: boolean }
  /** `at` is where the right operand starts, for errors. */
  | {
      readonly kind: "binary";
      readonly operator: string;
      readonly left: Expression;
      readonly right: Expression;
      readonly at: number;
    }
  | {
      readonly kind: "assign";
      readonly operator: string;
      readonly place: Place;
      readonly right: Expression;
      readonly at: number;
    }
  | { readonly kind: "choice"; readonly test: Expression; readonly yes: Expression; readonly no: Expression };

export interface Place {
  readonly kind: "variable";
  readonly name: string;
  readonly subscript?: string;
}

export class ArithmeticError extends ShellError {
  constructor(message: string) {
    super(message, "line");
  }

  static at(text: string, reason: string, offset: number): ArithmeticError {
    return new ArithmeticError(`${text.replace(/^[ \t]+/, "")}: ${reason} (error token is "${text.slice(offset)}")`);
  }
}

const LEVELS = [
  ["||"],
  ["&&"],
  ["|"],
  ["^"],
  ["&"],
  ["==", "!="],
  ["<", ">", "<=", ">="],
  ["<<", ">>"],
  ["+", "-"],
  ["*", "/", "%"],
  ["**"],
];
const PRECEDENCE = new Map(LEVELS.flatMap((operators, level) => operators.map((operator) => [operator, level])));
const OPERATOR = /<<=|>>=|\*\*|<<|>>|&&|\|\||[-+*/%&|^<>=!]=?|[~?:,()]/y;
const NAME = /[A-Za-z_]\w*/y;
const CONSTANT = /\d[\w#@]*/y;
const STARTS_OPERAND: ReadonlySet<string> = new Set(["operand", "(", "!", "~", "+", "-", "++", "--"]);
const NAME_AHEAD = /[ \t\n]*[A-Za-z_]/y;

export function parseExpression(text: string): Expression {
  return new Parser(text).parse();
}

class Parser {
  /** The current token: an operator, "operand" with its value in `operand`, or "" at the end. */
  private token = "";
  private operand: Expression = { kind: "number", value: 0 };
  private start = 0;
  private end = 0;

  constructor(private readonly text: string) {}

  parse(): Expression {
    this.advance();
    if (this.token === "") return this.operand;
    const expression = this.sequence();
    if (this.token !== "") throw this.error("syntax error in expression");
    return expression;
  }

  private error(reason: string): ArithmeticError {
    return ArithmeticError.at(this.text, reason, this.start);
  }

  private match(pattern: RegExp, at: number): string | undefined {
    pattern.lastIndex = at;
    return pattern.test(this.text) ? this.text.slice(at, pattern.lastIndex) : undefined;
  }

  private advance(): void {
    const { text } = this;
    let at = this.end;
    while (at < text.length && (text[at] === " " || text[at] === "\t" || text[at] === "\n")) at++;
    const followsOperand = this.token === "operand";
    if (at === text.length) {
      this.token = "";
      return;
    }
    this.start = at;
    const operand = this.readOperand(at);
    if (operand) {
      this.token = "operand";
      this.operand = operand;
      return;
    }
    const pair = text.slice(at, at + 2);
    // Anywhere but beside a variable, ++ is two plus signs.
    const isStep =
      (pair === "++" || pair === "--") &&
      ((followsOperand && this.operand.kind === "variable") || this.match(NAME_AHEAD, at + 2));
    const operator = isStep ? pair : this.match(OPERATOR, at);
    if (!operator)
      throw this.error(followsOperand ? "syntax error: invalid arithmetic operator" : "syntax error: operand expected");
    this.token = operator;
    this.end = at + operator.length;
  }

  private readOperand(at: number): Expression | undefined {
    const { text } = this;
    const first = text[at];
    if (text.charCodeAt(at) >= FIRST_HOLE) {
      this.end = at + 1;
      return { kind: "hole", index: text.charCodeAt(at) - FIRST_HOLE };
    }
    const constant = first >= "0" && first <= "9" && this.match(CONSTANT, at);
    if (constant) {
      this.end = at + constant.length;
      const value = parseConstant(constant);
      if (typeof value === "string") throw ArithmeticError.at(text.slice(0, this.end), value, at);
      return { kind: "number", value };
    }
    const name = first >= "A" && this.match(NAME, at);
    if (!name) return undefined;
    const open = at + name.length;
    this.end = text[open] === "[" ? (endOfBrackets(text, open) ?? -1) : open;
    if (this.end < 0) throw this.error("bad array subscript");
    return { kind: "variable", name, subscript: this.end > open ? text.slice(open + 1, this.end - 1) : undefined };
  }

  private accept(token: string): boolean {
    if (this.token !== token) return false;
    this.advance();
    return true;
  }

  private sequence(): Expression {
    let left = this.assignment();
    while (this.accept(",")) left = { kind: "binary", operator: ",", left, at: this.start, right: this.assignment() };
    return left;
  }

  private assignment(): Expression {
    const isBare = this.token === "operand";
    const place = this.choice();
    const { token } = this;
    if (!token.endsWith("=") || PRECEDENCE.has(token)) return place;
    if (place.kind !== "variable" || !isBare) throw this.error("attempted assignment to non-variable");
    this.advance();
    return { kind: "assign", operator: token.slice(0, -1), place, at: this.start, right: this.assignment() };
  }

  private choice(): Expression {
    const test = this.binary(0);
    if (!this.accept("?")) return test;
    if (this.token === "" || this.token === ":") throw this.error("expression expected");
    const yes = this.sequence();
    if (!this.accept(":")) throw this.error("`:' expected for conditional expression");
    if (this.token === "") throw this.error("expression expected");
    return { kind: "choice", test, yes, no: this.choice() };
  }

  private binary(lowest: number): Expression {
    let left = this.unary();
    for (;;) {
      const operator = this.token;
      const level = PRECEDENCE.get(operator);
      if (level === undefined || level < lowest) return left;
      this.advance();
      const at = this.start;
      const right = this.binary(operator === "**" ? level : level + 1);
      left = { kind: "binary", operator, left, right, at: operator === "**" ? this.start : at };
    }
  }

  private unary(): Expression {
    const { token, operand } = this;
    if (!STARTS_OPERAND.has(token)) throw this.error("syntax error: operand expected");
    this.advance();
    if (token === "operand") {
      const by = this.token === "++" ? 1 : this.token === "--" ? -1 : 0;
      if (by === 0 || operand.kind !== "variable") return operand;
      this.advance();
      return { kind: "step", place: operand, by, prefix: false };
    }
    if (token === "(") {
      const inner = this.sequence();
      if (!this.accept(")")) throw this.error("missing `)'");
      return inner;
    }
    const inner = this.unary();
    if (token.length === 1) return { kind: "unary", operator: token, operand: inner };
    if (inner.kind !== "variable") throw this.error(`${token}: assignment requires lvalue`);
    return { kind: "step", place: inner, by: token === "++" ? 1 : -1, prefix: true };
  }
}

/** Under `set -u`. After this one, unlike any other unset variable, bash shows the EXIT trap of a script file the locals. */
export class UnboundOperand extends ShellError {}
