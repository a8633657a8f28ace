/** Changing variables, as their attributes require. */
import { sliceChars, toLower, toUpper } from "../base/bytes.ts";
import { textOf } from "../base/decimal.ts";
import { ShellError } from "../base/errors.ts";
import { checkValueSize, checkWordCount } from "../base/limits.ts";
import { AssociativeArray, IndexedArray, type ShellArray } from "../state/arrays.ts";
import { type Name, nameOf } from "../state/names.ts";
import * as Flag from "../state/variables.ts";
import { parseReference, type Reference } from "../syntax/names.ts";
import {
  absoluteIndex,
  contentsOf,
  isAssociative,
  isEveryElement,
  type Key,
  keyFrom,
  keyNow,
  resolve,
  type Target,
} from "./access.ts";
import { evaluate } from "./arithmetic/evaluate.ts";
import { add } from "./arithmetic/integers.ts";
import type { Context } from "./context.ts";

const CONVERTING = Flag.INTEGER | Flag.LOWERCASE | Flag.UPPERCASE | Flag.CAPITALIZED;

/** Under `set -e` it ends the shell, even in a command that is being tested. */
export class AssignmentError extends ShellError {}

export class ReadonlyError extends AssignmentError {
  constructor(name: Name) {
    super(`${name.text}: readonly variable`);
  }
}

/** A builtin that meets it puts its own name in front. */
export class InvalidNameError extends ShellError {
  constructor(written: string) {
    super(`\`${written}': not a valid identifier`);
  }
}

/** What a nameref to an element, or to nothing yet, says that it refers to. */
export function partialReference({ name, variable, subscript }: Target): string | undefined {
  if (subscript !== undefined) return `${name.text}[${subscript}]`;
  return variable && variable.flags & Flag.NAMEREF ? "" : undefined;
}

export function checkSubscriptable(target: Target): void {
  const referred = partialReference(target);
  if (referred !== undefined) throw new InvalidNameError(referred);
}

function converted(
  context: Context,
  flags: number,
  before: string | number | undefined,
  value: string | number,
): string | number {
  if (flags & Flag.INTEGER) {
    const number = typeof value === "number" ? value : evaluate(context, value);
    const sum = before === undefined ? number : add(evaluate(context, String(before)), number);
    return typeof sum === "number" ? sum : String(sum);
  }
  const joined = before === undefined ? value : `${before}${value}`;
  if (typeof joined === "string") checkValueSize(joined.length, "assignment");
  if ((flags & CONVERTING) === 0 || typeof joined === "number") return joined;
  const { utf8 } = context.locale;
  if (flags & Flag.UPPERCASE) return toUpper(joined, utf8);
  const lower = toLower(joined, utf8);
  const first = flags & Flag.CAPITALIZED ? sliceChars(lower, 0, 1, utf8) : "";
  return toUpper(first, utf8) + lower.slice(first.length);
}

function checkWritable({ name, variable, isCircular }: Target): void {
  if (isCircular) throw new ShellError("");
  if (variable && variable.flags & Flag.READONLY) throw new ReadonlyError(name);
}

export function assign(context: Context, name: Name, value: string | number, append = false): void {
  if (typeof value === "string") checkValueSize(value.length, name.text);
  if (!append && !context.options.allexport && context.variables.setIfPlain(name, value)) return;
  // Only here does bash pass over the locals of the functions that a nameref's own function has called.
  assignTarget(context, resolve(context, name, context.variables.depth, true), value, append);
}

export function assignTarget(context: Context, target: Target, value: string | number, append = false): void {
  const { name, subscript } = target;
  const flags = target.variable?.flags ?? 0;
  if (subscript !== undefined) assignSubscripted(context, target, subscript, String(value), append);
  else if (flags & Flag.ARRAY) assignElement(context, target, flags & Flag.ASSOCIATIVE ? "0" : 0, value, append);
  else {
    checkWritable(target);
    const before = append ? (contentsOf(context, target) as string | number | undefined) : undefined;
    const next = flags & Flag.NAMEREF ? `${before ?? ""}${value}` : converted(context, flags, before, value);
    if (flags & Flag.NAMEREF && !parseReference(String(next))) throw new InvalidNameError(String(next));
    if (flags & Flag.DYNAMIC) {
      context.writeDynamic(name, String(next));
      return;
    }
    const variable = context.variables.edit(name, target.from);
    variable.value = next;
    if (context.options.allexport) variable.flags |= Flag.EXPORTED;
    context.variables.changed(name);
  }
}

function assignSubscripted(context: Context, target: Target, subscript: string, value: string, append: boolean): void {
  if (isEveryElement(subscript) && !isAssociative(target)) throw badSubscript(target, subscript);
  assignElement(context, target, keyNow(context, target, subscript), value, append);
}

/** For a builtin that is given the name to set, such as `read 'row[i]'`. */
export function assignReference(context: Context, { name, subscript }: Reference, value: string, append = false): void {
  if (subscript === undefined) assign(context, nameOf(name), value, append);
  else {
    const target = resolve(context, nameOf(name));
    checkSubscriptable(target);
    assignSubscripted(context, target, subscript, value, append);
  }
}

export function badSubscript({ name }: Target, subscript: Key): ShellError {
  return new AssignmentError(`${name.text}[${subscript}]: bad array subscript`);
}

/** The variable's array, ready to be changed. A scalar becomes its element 0. */
export function editArray(context: Context, { name, from }: Target): ShellArray {
  const variable = context.variables.edit(name, from);
  const { value } = variable;
  if (typeof value === "object") return value;
  const first = value === undefined || variable.flags & Flag.NAMEREF ? [] : [String(value)];
  const isKeyed = variable.flags & Flag.ASSOCIATIVE;
  variable.flags = (variable.flags & ~(Flag.NAMEREF | Flag.DYNAMIC)) | (isKeyed ? 0 : Flag.INDEXED);
  variable.value = isKeyed ? new AssociativeArray(new Map(first.map((item) => ["0", item]))) : new IndexedArray(first);
  return variable.value;
}

export function assignElement(
  context: Context,
  target: Target,
  key: Key,
  value: string | number,
  append = false,
): void {
  checkWritable(target);
  const flags = target.variable?.flags ?? 0;
  if (flags & Flag.DYNAMIC) {
    context.writeDynamic(target.name, String(value), String(key));
    return;
  }
  const array = editArray(context, target);
  checkWordCount(array.size, target.name.text);
  if (array instanceof AssociativeArray) {
    if (key === "") throw badSubscript(target, key);
    array.set(String(key), textOf(converted(context, flags, append ? array.get(String(key)) : undefined, value)));
  } else {
    const index = absoluteIndex(array, Number(key));
    if (index < 0) throw badSubscript(target, key);
    if (index > Number.MAX_SAFE_INTEGER)
      throw new ShellError(`${target.name.text}: an index above ${Number.MAX_SAFE_INTEGER} is not supported by fdsh`);
    array.set(index, textOf(converted(context, flags, append ? array.get(index) : undefined, value)));
  }
  context.variables.changed(target.name);
}

/** One expanded element of `( … )`. */
export type Element = string | { readonly subscript: string; readonly append: boolean; readonly value: string };

export function assignArray(context: Context, target: Target, elements: readonly Element[], append = false): void {
  checkWritable(target);
  if (target.subscript !== undefined) checkSubscriptable(target);
  const flags = target.variable?.flags ?? 0;
  if (flags & Flag.DYNAMIC && flags & Flag.ARRAY) return;
  if (flags & Flag.NAMEREF) context.complain(`warning: ${target.name.text}: removing nameref attribute`);
  if (!append) context.variables.edit(target.name, target.from).value = undefined;
  const array = editArray(context, target);
  checkWordCount(array.size + elements.length, target.name.text);
  if (array instanceof AssociativeArray) assignPairs(context, target, elements);
  else {
    let index = array.end;
    for (const element of elements) {
      if (typeof element === "string") {
        array.set(index++, flags & CONVERTING ? String(converted(context, flags, undefined, element)) : element);
        continue;
      }
      const chosen =
        element.subscript === "" ? -1 : absoluteIndex(array, Number(keyFrom(context, target, element.subscript)));
      if (chosen < 0) context.tolerate(`[${element.subscript}]=${element.value}: bad array subscript`);
      else {
        assignElement(context, target, chosen, element.value, element.append);
        index = chosen + 1;
      }
    }
  }
  context.variables.changed(target.name);
}

function assignPairs(context: Context, target: Target, elements: readonly Element[]): void {
  const set = (key: string, value: string, append: boolean): void => {
    if (key === "") context.tolerate(`[""]=${value}: bad array subscript`);
    else assignElement(context, target, key, value, append);
  };
  const asText = (element: Element = ""): string =>
    typeof element === "string" ? element : `[${element.subscript}]=${element.value}`;
  if (typeof elements[0] === "string") {
    for (let index = 0; index < elements.length; index += 2)
      set(asText(elements[index]), asText(elements[index + 1]), false);
    return;
  }
  for (const element of elements) {
    if (typeof element !== "string") set(element.subscript, element.value, element.append);
    else context.tolerate(`${target.name.text}: ${element}: must use subscript when assigning associative array`);
  }
}
