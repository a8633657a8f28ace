/** `name=value`, alone or in front of a command. */

import { ShellError } from "../base/errors.ts";
import { after, type Eventually, inTurn, later } from "../base/eventually.ts";
import { quoteIfNeeded } from "../base/quoting.ts";
import { isAssociative, isEveryElement, type Key, readText, resolve, type Target } from "../expand/access.ts";
import { evaluate } from "../expand/arithmetic/evaluate.ts";
import { compileArithmetic } from "../expand/arithmetic/expansion.ts";
import { add } from "../expand/arithmetic/integers.ts";
import { compileArrayLiteral } from "../expand/array-literal.ts";
import {
  assign,
  assignArray,
  assignElement,
  badSubscript,
  checkSubscriptable,
  partialReference,
  ReadonlyError,
} from "../expand/assign.ts";
import { compileSubscript } from "../expand/subscript.ts";
import { compileText } from "../expand/words.ts";
import type { Shell } from "../shell/shell.ts";
import { trace } from "../shell/trace.ts";
import { type Name, nameOf } from "../state/names.ts";
import { EXPORTED, INTEGER, READONLY, TEMPORARY } from "../state/variables.ts";
import type { Assignment } from "../syntax/tree.ts";
import { readDeferred } from "../syntax/words.ts";

export function leftSide({ name, subscript, append }: Assignment): string {
  return `${name}${subscript === undefined ? "" : `[${subscript}]`}${append ? "+" : ""}=`;
}

export function listForElement({ name, subscript }: Assignment): ShellError {
  return new ShellError(`${name}[${subscript}]: cannot assign list to array member`);
}

function traceValue(shell: Shell, assignment: Assignment, value: string): Eventually<void> {
  return trace(shell, leftSide(assignment) + (value && quoteIfNeeded(value, shell.locale.utf8)));
}

export function compileAssignment(assignment: Assignment): (shell: Shell) => Eventually<void> {
  const { value, append, subscript } = assignment;
  const name = nameOf(assignment.name);
  if (value.kind === "array") {
    const expand = compileArrayLiteral(value);
    return (shell) => {
      if (subscript !== undefined) throw listForElement(assignment);
      return after(trace(shell, assignment.text), () =>
        after(expand(shell, isAssociative(resolve(shell, name))), (elements) =>
          assignArray(shell, resolve(shell, name), elements, append),
        ),
      );
    };
  }
  // The result of arithmetic is stored as a number, since more arithmetic is its likeliest use.
  const [only] = value.parts;
  const expand =
    value.parts.length === 1 && only.kind === "arithmetic" ? compileArithmetic(only.parts) : compileText(value.parts);
  const store =
    subscript === undefined
      ? (shell: Shell, result: string | number) => assign(shell, name, result, append)
      : compileElementStore(name, subscript, append);
  const storeTraced = (shell: Shell, text: string): Eventually<void> =>
    after(traceValue(shell, assignment, text), () => store(shell, text));
  const finish = (result: string | number | bigint, shell: Shell): Eventually<void> => {
    if (shell.options.xtrace) return storeTraced(shell, String(result));
    return store(shell, typeof result === "bigint" ? String(result) : result);
  };
  return (shell) => {
    const result = expand(shell);
    return typeof result === "object" ? later(result, finish, shell) : finish(result, shell);
  };
}

function compileElementStore(
  name: Name,
  subscript: string,
  append: boolean,
): (shell: Shell, value: string | number) => Eventually<void> {
  const expandKey = compileSubscript(subscript);
  const store = (key: Key, shell: Shell, target: Target, value: string | number): void => {
    if (key === "") throw badSubscript(target, subscript);
    assignElement(shell, target, key, value, append);
  };
  return (shell, value) => {
    const target = resolve(shell, name);
    checkSubscriptable(target);
    if (subscript === "" || (isEveryElement(subscript) && !isAssociative(target)))
      throw badSubscript(target, subscript);
    const key = expandKey(shell, target);
    return typeof key === "object" ? later(key, store, shell, target, value) : store(key, shell, target, value);
  };
}

export type Binding = readonly [Name, string];

/** Binds an exported variable in the innermost scope, for the length of one command. */
export function bindTemporarily({ variables }: Shell, [name, value]: Binding): void {
  const variable = variables.bind(name, variables.depth);
  variable.value = value;
  variable.flags = EXPORTED | TEMPORARY;
  variables.changed(name);
}

function appended(shell: Shell, name: Name, text: string): string {
  const before = readText(shell, name) ?? "";
  const isInteger = (shell.variables.get(name)?.flags ?? 0) & INTEGER;
  return isInteger ? String(add(evaluate(shell, before), evaluate(shell, text))) : before + text;
}

/** Expands and binds the assignments in front of a command, each seeing those before it. */
export function compileBindings(
  assignments: readonly Assignment[],
): (shell: Shell, bindings: Binding[]) => Eventually<void> {
  const steps = assignments.map((assignment) => {
    const { value, append } = assignment;
    // An environment holds no arrays, so here a list is only text.
    const expand = compileText(
      value.kind === "word" ? value.parts : readDeferred(assignment.text.slice(leftSide(assignment).length), "value"),
    );
    const written = nameOf(assignment.name);
    return (shell: Shell, bindings: Binding[]) =>
      after(expand(shell), (text) => {
        const target = resolve(shell, written);
        // An environment holds no elements either, so a nameref to one is hidden.
        const { name, variable } =
          partialReference(target) === undefined ? target : { name: written, variable: undefined };
        if (assignment.subscript !== undefined)
          return shell.complain(`\`${leftSide(assignment).replace(/\+?=$/, "")}': not a valid identifier`);
        if (variable && variable.flags & READONLY) {
          if (shell.options.posix) throw new ReadonlyError(name);
          return shell.tolerate(new ReadonlyError(name).message);
        }
        const binding = [name, append ? appended(shell, name, text) : text] as const;
        bindings.push(binding);
        bindTemporarily(shell, binding);
        return shell.options.xtrace ? traceValue(shell, { ...assignment, append: false }, binding[1]) : undefined;
      });
  });
  return (shell, bindings) => inTurn(steps, (bind) => bind(shell, bindings));
}
