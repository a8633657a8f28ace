/** What `declare` and its family do with one operand. */

import { ShellError } from "../base/errors.ts";
import { contentsOf, keyFrom, resolve, type Target } from "../expand/access.ts";
import { ArithmeticError } from "../expand/arithmetic/parse.ts";
import { compileArrayLiteral } from "../expand/array-literal.ts";
import {
  assignArray,
  assignElement,
  assignTarget,
  type Element,
  editArray,
  partialReference,
  ReadonlyError,
} from "../expand/assign.ts";
import { expandNow } from "../expand/words.ts";
import { BuiltinError } from "../shell/builtin.ts";
import { ABORT } from "../shell/parts/control.ts";
import type { Shell } from "../shell/shell.ts";
import { type Name, nameOf } from "../state/names.ts";
import * as Flag from "../state/variables.ts";
import { type AssignmentText, isIdentifier, parseReference, splitAssignment } from "../syntax/names.ts";
import { SyntaxProblem } from "../syntax/problem.ts";
import { parseWhole } from "../syntax/reader.ts";
import { invalidName } from "./flags.ts";

const CASES = Flag.LOWERCASE | Flag.UPPERCASE | Flag.CAPITALIZED;
const NEVER_LOCAL = /^(?:GROUPS|FUNCNAME|BASH_(?:SOURCE|LINENO|ARG[CV]))$/;

export interface Request {
  readonly add: number;
  readonly remove: number;
  /** `top` is `declare` outside any function, and `visible` is `export` or `readonly` anywhere. */
  readonly scope: "local" | "global" | "top" | "visible";
  readonly inherits?: boolean;
}

type Operand = Omit<AssignmentText, "value"> & { readonly value?: string };

function parseOperand(text: string): Operand {
  const equals = text.indexOf("=");
  if (equals > 0 && isIdentifier(text.slice(0, equals)))
    return { name: text.slice(0, equals), append: false, value: text.slice(equals + 1) };
  const operand: Partial<Operand> | undefined = equals < 0 ? parseReference(text) : splitAssignment(text);
  if (!operand?.name) throw invalidName(text);
  return { name: operand.name, subscript: operand.subscript, append: operand.append ?? false, value: operand.value };
}

function bindLocal(shell: Shell, name: Name, inherits: boolean): void {
  const { variables } = shell;
  const outer = variables.getFrom(name, variables.functionDepth);
  if (outer?.depth === variables.functionDepth) return;
  if (outer && outer.flags & Flag.READONLY && outer.depth === 0)
    throw new BuiltinError(`${name.text}: readonly variable`);
  if (outer && outer.flags & Flag.DYNAMIC && NEVER_LOCAL.test(name.text))
    throw new BuiltinError(`${name.text}: variable may not be assigned value`);
  const local = variables.bind(name, variables.functionDepth);
  if (!outer) return;
  local.flags = outer.flags & Flag.EXPORTED;
  // An assignment in front of a call is the local's first value.
  const isTemporary = outer.flags & Flag.TEMPORARY;
  if (inherits || shell.options.localvar_inherit || isTemporary) {
    local.flags = outer.flags & ~(Flag.NAMEREF | Flag.TEMPORARY | Flag.READONLY);
    local.value = typeof outer.value === "object" ? outer.value.copy() : outer.value;
  }
  // In front of this very call, it is the same variable.
  if (isTemporary && outer.depth === variables.functionDepth - 1) variables.remove(name, outer.depth);
  variables.changed(name);
}

/** As in `x=5 eval 'local x'`, where the binding itself becomes the local, and ends with the `eval`. */
function enclosingTemporary({ variables, progress: { command } }: Shell, name: Name): Target | undefined {
  const variable = variables.get(name);
  const ownScopes = command?.kind === "simple" && command.assignments.length > 0 ? 1 : 0;
  if (!variable || variable.depth <= variables.functionDepth || variable.depth > variables.depth - ownScopes)
    return undefined;
  const local = variables.edit(name);
  local.flags &= ~Flag.TEMPORARY;
  return { name, from: local.depth, variable: local };
}

/** As in `x=5 local x`. */
function adoptTemporary({ variables }: Shell, name: Name): void {
  const temporary = variables.get(name);
  if (!temporary || temporary.depth <= variables.functionDepth) return;
  const local = variables.bind(name, variables.functionDepth);
  if (local.flags & (Flag.READONLY | Flag.ARRAY | Flag.NAMEREF)) return;
  local.value = temporary.value;
  local.flags |= Flag.EXPORTED;
}

function findTarget(shell: Shell, name: Name, { add, remove, scope, inherits = false }: Request): Target {
  const { variables } = shell;
  if (scope === "local") {
    const enclosing = enclosingTemporary(shell, name);
    if (enclosing) return enclosing;
    bindLocal(shell, name, inherits);
    adoptTemporary(shell, name);
  }
  const from = scope === "global" ? 0 : scope === "local" ? variables.functionDepth : variables.depth;
  const variable = variables.getFrom(name, from);
  if ((add | remove) & Flag.NAMEREF || !((variable?.flags ?? 0) & Flag.NAMEREF)) return { name, from, variable };
  const target = resolve(shell, name, from);
  if (scope !== "local" || target.name === name) return target;
  // It is what the nameref refers to that is declared, and so made local.
  bindLocal(shell, target.name, inherits);
  return { ...target, variable: variables.getFrom(target.name, from) };
}

const invalidReference = (text: string) => new BuiltinError(`\`${text}': invalid variable name for name reference`);

function checkChange(
  shell: Shell,
  { name, variable, subscript: referredElement }: Target,
  { name: written, subscript, value, append }: Operand,
  { add, remove, scope }: Request,
  hasList: boolean,
): void {
  const flags = variable?.flags ?? 0;
  const refuse = (reason: string): never => {
    throw new BuiltinError(`${referredElement === undefined ? written : name.text}: ${reason}`);
  };
  if (flags & Flag.READONLY && (value !== undefined || remove & Flag.READONLY)) {
    if (scope === "visible") throw new ReadonlyError(name);
    refuse("readonly variable");
  }
  if (flags & Flag.READONLY && remove & flags & Flag.NAMEREF && variable?.value !== undefined)
    refuse("readonly variable");
  if (remove & flags & Flag.ARRAY) refuse("cannot destroy array variables in this way");
  const refuseKind = (change: string): never => {
    const reason = `cannot convert ${change} array`;
    if (!hasList || shell.variables.functionDepth > 0) refuse(reason);
    // bash assigns a list while it expands the words. A failure there ends the line, and under `set -e` no more.
    shell.control.flow = ABORT;
    throw new ShellError(`${written}: ${reason}`);
  };
  if (add & Flag.ASSOCIATIVE && flags & Flag.INDEXED) refuseKind("indexed to associative");
  if (add & Flag.INDEXED && flags & Flag.ASSOCIATIVE) refuseKind("associative to indexed");
  if (!(add & Flag.NAMEREF)) {
    const isFirstValue =
      flags & ~remove & Flag.NAMEREF && !(add & Flag.ARRAY) && subscript === undefined && value !== undefined;
    if (isFirstValue && scope === "local" && !parseReference(value)) throw invalidReference(value);
    return;
  }
  if (flags & Flag.READONLY && !(flags & Flag.NAMEREF)) refuse("readonly variable");
  if (subscript !== undefined || hasList || flags & Flag.ARRAY) refuse("reference variable cannot be an array");
  const referred = append ? `${variable?.value ?? ""}${value}` : (value ?? variable?.value);
  if (referred === undefined) return;
  const reference = parseReference(String(referred));
  if (!reference) throw value === "" || append ? invalidName(value ?? "") : invalidReference(String(referred));
  // As an integer the name becomes a number, to which nothing can refer.
  if (add & Flag.INTEGER && value !== undefined) throw new BuiltinError("");
  if (reference.name !== name.text) return;
  if (shell.variables.functionDepth === 0) refuse("nameref variable self references not allowed");
  shell.complain(`warning: ${name.text}: circular name reference`);
}

/** For `declare -a 'list=(a b)'`, where the list comes as text and is expanded a second time. */
function elementsFromText(shell: Shell, text: string, associative: boolean): readonly Element[] {
  shell.mustNotWait++;
  try {
    const { commands } = parseWhole(`list=${text}`, shell.progress.line);
    const [command] = commands;
    const isAlone =
      commands.length === 1 &&
      command.kind === "simple" &&
      command.assignments.length + command.words.length + command.redirects.length === 1;
    const value = isAlone ? command.assignments[0].value : undefined;
    if (value?.kind !== "array") throw new ShellError(`syntax error in array assignment: ${text}`);
    return compileArrayLiteral(value)(shell, associative) as Element[];
  } catch (error) {
    throw error instanceof SyntaxProblem ? new ShellError(error.message) : error;
  } finally {
    shell.mustNotWait--;
  }
}

/** An `export` or `readonly` makes an assignment in front of it, or of the function that it is in, last. */
function keepTemporary(shell: Shell, name: Name, { scope }: Request): void {
  const { variables } = shell;
  const temporary = variables.get(name);
  if (!temporary || !(temporary.flags & Flag.TEMPORARY)) return;
  if (scope !== "visible" && temporary.depth !== variables.depth) return;
  variables.remove(name, temporary.depth);
  variables.force(name, temporary.value, temporary.flags & ~Flag.TEMPORARY);
}

/** An integer's value is worked out by the builtin, which is named in any error. */
function assignValue(shell: Shell, builtin: string, target: Target, value: string, append: boolean): void {
  try {
    assignTarget(shell, target, value, append);
  } catch (error) {
    throw error instanceof ArithmeticError ? new ArithmeticError(`${builtin}: ${error.message}`) : error;
  }
}

function dropReference(shell: Shell, name: Name): void {
  const { flags = 0 } = shell.variables.get(name) ?? {};
  if (!(flags & Flag.NAMEREF) || flags & Flag.READONLY) return;
  shell.complain(`warning: ${name.text}: removing nameref attribute`);
  Object.assign(shell.variables.edit(name), { value: undefined, flags: flags & ~Flag.NAMEREF });
}

/** `export` or `readonly` assigns through a nameref to an element, but cannot mark one. That is no failure. */
function markThroughReference(
  shell: Shell,
  builtin: string,
  target: Target,
  { name, value, append }: Operand,
  request: Request,
): void {
  if (value !== undefined) assignTarget(shell, target, value, append);
  const referred = partialReference(resolve(shell, nameOf(name)));
  if (referred === undefined) declareVariable(shell, builtin, name, request);
  else if (request.add) shell.complain(`${builtin}: ${invalidName(referred).message}`);
}

/** Of `-a` and `-A` together, bash obeys the second, and then finds that the first cannot be. */
function refuseBothKinds(
  shell: Shell,
  target: Target,
  { name, value }: Operand,
  add: number,
  elements?: readonly Element[],
): never {
  shell.variables.edit(target.name, target.from).flags |=
    Flag.ASSOCIATIVE | (elements ? add & (Flag.INTEGER | CASES) : 0);
  if (elements) assignArray(shell, target, elements);
  else if ((value ?? target.variable?.value) !== undefined) editArray(shell, target);
  throw new BuiltinError(`${name}: cannot convert associative to indexed array`);
}

export function declareVariable(
  shell: Shell,
  builtin: string,
  text: string,
  request: Request,
  elements?: readonly Element[],
): void {
  const { variables } = shell;
  const { remove, scope } = request;
  const operand = parseOperand(text);
  const { subscript, value, append } = operand;
  // For `export` and `readonly`, -a and -A only say how to read a value.
  const add = scope === "visible" && value === undefined && !elements ? request.add & ~Flag.ARRAY : request.add;
  if (subscript === "") throw new ShellError(`${operand.name}[]: bad array subscript`);
  if (subscript !== undefined && scope === "visible") throw invalidName(text.split("=")[0]);
  const written = nameOf(operand.name);
  if (subscript !== undefined && value !== undefined && scope !== "local" && !(add & Flag.NAMEREF))
    dropReference(shell, written);
  const found = findTarget(shell, written, request);
  const { name, from } = found;
  const { flags = 0, value: referred } = found.variable ?? {};
  // What else comes with `+n` is still meant for the variable that is referred to.
  if (flags & remove & ~add & Flag.NAMEREF && referred !== undefined && (add || value !== undefined)) {
    declareVariable(shell, builtin, text, { ...request, remove: remove & ~Flag.NAMEREF }, elements);
    declareVariable(shell, builtin, operand.name, { scope, add: 0, remove: Flag.NAMEREF });
    return;
  }
  if (scope === "visible" && !elements && partialReference(found) !== undefined) {
    markThroughReference(shell, builtin, found, operand, request);
    return;
  }
  if (elements && flags & Flag.READONLY) throw new ShellError(new ReadonlyError(name).message, "line");
  if (found.variable === undefined && value === undefined && !elements && scope === "visible" && add === 0) return;
  checkChange(shell, found, operand, request, elements !== undefined);

  const variable = variables.edit(name, from);
  const target = { ...found, variable };
  if ((add & Flag.ARRAY) === Flag.ARRAY) refuseBothKinds(shell, target, operand, add, elements);
  if (shell.options.allexport && !found.variable && !(add & Flag.ARRAY) && subscript === undefined && !elements)
    variable.flags |= Flag.EXPORTED;
  if (add & Flag.NAMEREF) variable.flags &= ~(Flag.INTEGER | CASES);
  if (add & Flag.ARRAY) variable.flags &= ~Flag.NAMEREF;
  if (add & Flag.ARRAY && flags & Flag.DYNAMIC && !(flags & Flag.ARRAY)) variable.value = contentsOf(shell, target);
  const becomesIndexed =
    ((subscript ?? found.subscript) !== undefined || elements) && !((variable.flags | add) & Flag.ASSOCIATIVE);
  const cases = add & CASES;
  const added = (cases & (cases - 1) ? add & ~CASES : add) & ~Flag.READONLY;
  variable.flags =
    ((cases ? variable.flags & ~CASES : variable.flags) | added | (becomesIndexed ? Flag.INDEXED : 0)) & ~remove;
  if (variable.flags & Flag.ARRAY && variable.value !== undefined) editArray(shell, target);

  const takesList =
    scope === "visible"
      ? add & Flag.ARRAY
      : variable.flags & Flag.ARRAY && (subscript === undefined || add & Flag.ARRAY);
  if (elements) assignArray(shell, target, elements, append);
  else if (value === undefined) variables.changed(name);
  else if (takesList && /^\([^]*\)$/.test(value))
    assignArray(shell, target, elementsFromText(shell, value, (variable.flags & Flag.ASSOCIATIVE) !== 0), append);
  else if (subscript === undefined) assignValue(shell, builtin, target, value, append);
  else assignElement(shell, target, keyFrom(shell, target, expandNow(shell, subscript, "word")), value, append);

  if (add & ~remove & Flag.READONLY) variables.edit(name, from).flags |= Flag.READONLY;
  if (scope !== "local" && add & (Flag.READONLY | Flag.EXPORTED)) keepTemporary(shell, name, request);
}
