/** Reading variables, through namerefs and subscripts. */
import { decimal } from "../base/decimal.ts";
import { ShellError } from "../base/errors.ts";
import { AssociativeArray, IndexedArray } from "../state/arrays.ts";
import { type Name, nameOf } from "../state/names.ts";
import { ASSOCIATIVE, type Contents, DYNAMIC, NAMEREF, type Variable } from "../state/variables.ts";
import { parseReference } from "../syntax/names.ts";
import { evaluate } from "./arithmetic/evaluate.ts";
import type { Context } from "./context.ts";
import { Items, joinValue } from "./values.ts";
import { expandNow } from "./words.ts";

const LONGEST_NAMEREF_CHAIN = 8;

/** Where a name leads. */
export interface Target {
  readonly name: Name;
  /** The scope to look from. */
  readonly from: number;
  readonly variable: Variable | undefined;
  /** Not yet expanded. */
  readonly subscript?: string;
  readonly isCircular?: boolean;
}

/** An index, or the key of an associative array. */
export type Key = number | string;

/** With `looksOutward`, a local nameref to a whole variable sees nothing in the scopes inside its own. */
export function resolve(context: Context, start: Name, scope = context.variables.depth, looksOutward = false): Target {
  const { variables } = context;
  let name = start;
  let from = scope;
  for (let steps = 0; steps <= LONGEST_NAMEREF_CHAIN; steps++) {
    const variable = variables.getFrom(name, from);
    const reference = variable && variable.flags & NAMEREF ? parseReference(String(variable.value ?? "")) : undefined;
    if (!variable || !reference) return { name, from, variable };
    name = nameOf(reference.name);
    if (reference.subscript !== undefined) {
      return { name, from: scope, variable: variables.getFrom(name, scope), subscript: reference.subscript };
    }
    if (looksOutward) from = variable.depth || scope;
    if (name !== start || variables.getFrom(name, from) !== variables.getFrom(start, scope)) continue;
    if (variable.depth === 0) break;
    // As in `local -n out=out`, where the caller's variable happens to have the same name.
    context.complain(`warning: ${start.text}: circular name reference`);
    return { name, from: 0, variable: variables.getFrom(name, 0) };
  }
  context.complain(`warning: ${start.text}: circular name reference`);
  return { name: start, from, variable: undefined, isCircular: true };
}

/** For what needs a whole variable. A nameref to an element, or to nothing yet, leads to none. */
export function resolveWhole(context: Context, name: Name): Target {
  const target = resolve(context, name);
  const isWhole = target.subscript === undefined && !((target.variable?.flags ?? 0) & NAMEREF);
  return isWhole ? target : { name, from: target.from, variable: undefined };
}

export function refersToElement(context: Context, name: Name): boolean {
  const variable = context.variables.get(name);
  return variable !== undefined && (variable.flags & NAMEREF) !== 0 && String(variable.value).endsWith("]");
}

export function contentsOf(context: Context, { name, variable }: Pick<Target, "name" | "variable">): Contents {
  return variable && variable.flags & DYNAMIC ? context.readDynamic(name) : variable?.value;
}

export function isAssociative({ variable }: Target): boolean {
  return variable !== undefined && (variable.flags & ASSOCIATIVE) !== 0;
}

export function isEveryElement(subscript: string | undefined): boolean {
  return subscript === "@" || subscript === "*";
}

/** The key that an expanded subscript stands for. */
export function keyFrom(context: Context, target: Target, expanded: string): Key {
  return isAssociative(target) ? expanded : Number(evaluate(context, expanded));
}

/** The key for a subscript that was met at run time, as in `unset 'a[$i]'`. */
export function keyNow(context: Context, target: Target, subscript: string): Key {
  return keyFrom(context, target, expandNow(context, subscript, "word"));
}

/** Counts a negative index from the end. The result is still negative if it is out of range. */
export function absoluteIndex(contents: Contents, index: number): number {
  return index >= 0 ? index : index + (contents instanceof IndexedArray ? contents.end : 0);
}

export function readElement(context: Context, target: Target, key: Key): string | undefined {
  const contents = contentsOf(context, target);
  const index = typeof key === "number" ? absoluteIndex(contents, key) : 0;
  if (index < 0 || key === "") {
    context.tolerate(`${target.name.text}: bad array subscript`);
    return undefined;
  }
  if (contents instanceof AssociativeArray) return contents.get(String(key));
  if (contents instanceof IndexedArray) return contents.get(index);
  return index === 0 && contents !== undefined ? String(contents) : undefined;
}

export function readElements(context: Context, target: Target, star: boolean): Items {
  const contents = contentsOf(context, target);
  if (typeof contents !== "object") return new Items(contents === undefined ? [] : [String(contents)], star);
  return new Items(contents.values(), star, contents instanceof IndexedArray ? contents : undefined);
}

export function readTarget(context: Context, target: Target, subscript = target.subscript): string | Items | undefined {
  if (subscript === undefined) return readElement(context, target, 0);
  if (isEveryElement(subscript)) return readElements(context, target, subscript === "*");
  return readElement(context, target, keyNow(context, target, subscript));
}

/** What `$name` gives. Through a nameref to `array[@]` it is a list, and through one to an element it is never unset. */
export function readValue(context: Context, name: Name): string | Items | undefined {
  const variable = context.variables.get(name);
  if (variable === undefined) return undefined;
  const { value } = variable;
  if (typeof value === "string" && (variable.flags & NAMEREF) === 0) return value;
  if (typeof value === "number") return decimal(value);
  const target = resolve(context, name);
  return readTarget(context, target) ?? (target.subscript === undefined ? undefined : "");
}

/** What `${name}` gives. */
export function readText(context: Context, name: Name): string | undefined {
  const variable = context.variables.get(name);
  if (variable === undefined) return undefined;
  const { value } = variable;
  if (typeof value === "string" && (variable.flags & NAMEREF) === 0) return value;
  if (typeof value === "number") return decimal(value);
  const found = readTarget(context, resolve(context, name));
  if (!(found instanceof Items)) return found;
  return found.items.length > 0 ? joinValue(found, context) : undefined;
}

/** `test -v`. */
export function isSet(context: Context, text: string): boolean {
  if (/^\d+$/.test(text)) return Number(text) <= context.positional.length;
  const reference = parseReference(text);
  if (!reference) return false;
  const target = resolveWhole(context, nameOf(reference.name));
  if (isAssociative(target) && isEveryElement(reference.subscript)) {
    return readElement(context, target, reference.subscript ?? "") !== undefined;
  }
  const value = readTarget(context, target, reference.subscript);
  return value instanceof Items ? value.items.length > 0 : value !== undefined;
}

export function unbound(shown: string): ShellError {
  return new ShellError(`${shown}: unbound variable`, "shell");
}
