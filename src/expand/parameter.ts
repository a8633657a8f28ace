/** `$name` and `${…}`: finding the value, and the operators that depend on whether there is one. */
import { countChars } from "../base/bytes.ts";
import { ShellError } from "../base/errors.ts";
import { after, type Eventually, later } from "../base/eventually.ts";
import { nameOf } from "../state/names.ts";
import { DYNAMIC, NAMEREF } from "../state/variables.ts";
import { isIdentifier, parseReference } from "../syntax/names.ts";
import type { Operation, Parameter } from "../syntax/tree.ts";
import {
  contentsOf,
  isEveryElement,
  type Key,
  readElement,
  readElements,
  readText,
  readValue,
  refersToElement,
  resolve,
  resolveWhole,
  unbound,
} from "./access.ts";
import { assign, assignElement, badSubscript, checkSubscriptable } from "./assign.ts";
import type { Context, Expander } from "./context.ts";
import { compileOperator } from "./operators.ts";
import { compileSubscript } from "./subscript.ts";
import { compileTransform } from "./transform.ts";
import { EXPANDED, Items, joinValue, type Value } from "./values.ts";
import { compileQuoted, compileSequence, compileText } from "./words.ts";

export type Found = string | Items | undefined;

function compileLookup({ name, subscript, braced }: Parameter): Expander<Found> {
  if (name === "@" || name === "*") return ({ positional }) => new Items(positional, name === "*");
  if (name === "#") return ({ calls: { unshifted, shifts } }) => String(unshifted.length - shifts);
  if (!isIdentifier(name)) {
    const index = Number(name) - 1;
    if (index >= 0) return ({ calls: { unshifted, shifts } }) => unshifted[index + shifts];
    return (context) => context.specialParameter(index === -1 ? "0" : name);
  }
  const variable = nameOf(name);
  if (subscript === undefined)
    return braced ? (context) => readText(context, variable) : (context) => readValue(context, variable);
  if (isEveryElement(subscript))
    return (context) => readElements(context, resolveWhole(context, variable), subscript === "*");
  const expandKey = compileSubscript(subscript);
  // Expanding the subscript may have changed the variable.
  const readAnew = (key: Key, context: Context): Found => readElement(context, resolve(context, variable), key);
  return (context) => {
    const target = resolve(context, variable);
    if (target.subscript !== undefined) return undefined;
    const key = expandKey(context, target);
    return typeof key === "object" ? later(key, readAnew, context) : readElement(context, target, key);
  };
}

function written({ name, subscript }: Parameter): string {
  return subscript === undefined ? name : `${name}[${subscript}]`;
}

/** `shown` is how errors name the parameter. */
export function compileParameter(parameter: Parameter, quoted: boolean, shown = written(parameter)): Expander<Value> {
  return parameter.indirect
    ? compileIndirect(parameter, quoted)
    : compileOperation(parameter, quoted, shown, compileLookup(parameter));
}

function compileOperation(
  parameter: Parameter,
  quoted: boolean,
  shown: string,
  lookUp: Expander<Found>,
): Expander<Value> {
  const { operation } = parameter;
  const missing = (context: Context): string => {
    if (context.options.nounset) throw unbound(parameter.braced || isIdentifier(shown) ? shown : `$${shown}`);
    return "";
  };
  if (!operation) {
    const orMissing = (found: Found, context: Context): Value => found ?? missing(context);
    return (context) => {
      const found = lookUp(context);
      if (typeof found === "string") return found;
      return found instanceof Promise ? later(found, orMissing, context) : orMissing(found, context);
    };
  }
  if (operation.kind === "names")
    return (context) => new Items(namesStartingWith(context, parameter.name), operation.star);
  if (operation.kind === "keys") return compileKeys(parameter);
  let apply: (found: Found, context: Context) => Eventually<Value>;
  if (operation.kind === "default") apply = compileDefault(parameter, operation, quoted, shown);
  else if (operation.kind === "length") {
    const own = isIdentifier(parameter.name) ? nameOf(parameter.name) : undefined;
    apply = (found, context) => {
      // Through a nameref, bash measures an element only under `set -u`.
      if (own && refersToElement(context, own) && (found === undefined || !context.options.nounset)) return "0";
      return String(
        found instanceof Items ? found.items.length : countChars(found ?? missing(context), context.locale.utf8),
      );
    };
    if (isEveryElement(parameter.subscript)) return compileCount(parameter.name);
    if (parameter.subscript !== undefined) return compileElementLength(parameter.name, lookUp);
  } else if (operation.kind === "transform") apply = compileTransform(parameter, operation.operator, missing);
  else {
    const operate = compileOperator(parameter, operation);
    apply = (found, context) => (found === undefined ? missing(context) : operate(found, context));
  }
  return (context) => {
    const found = lookUp(context);
    return found instanceof Promise ? later(found, apply, context) : apply(found, context);
  };
}

/** Under `set -u`, only a missing array is an error, and not a missing element. */
function compileElementLength(name: string, lookUp: Expander<Found>): Expander<string> {
  const count = compileCount(name);
  const variable = nameOf(name);
  const measure = (found: Found, context: Context): Eventually<string> => {
    if (typeof found === "string") return String(countChars(found, context.locale.utf8));
    return after(count(context), () => "0");
  };
  return (context) => {
    // bash does not look at the subscript of an array that is not set.
    const array = context.variables.get(variable);
    const isUnset = !array || (array.value === undefined && !(array.flags & DYNAMIC));
    const found = isUnset ? undefined : lookUp(context);
    return found instanceof Promise ? later(found, measure, context) : measure(found, context);
  };
}

function compileCount(name: string): Expander<string> {
  const variable = nameOf(name);
  return (context) => {
    const contents = contentsOf(context, resolveWhole(context, variable));
    if (contents === undefined && context.options.nounset) throw new ShellError(unbound(name).message, "line");
    return typeof contents === "object" ? String(contents.size) : contents === undefined ? "0" : "1";
  };
}

function compileKeys({ name, subscript }: Parameter): Expander<Items> {
  const variable = nameOf(name);
  return (context) => {
    const contents = contentsOf(context, resolveWhole(context, variable));
    return new Items(
      typeof contents === "object" ? contents.keys() : contents === undefined ? [] : ["0"],
      subscript === "*",
    );
  };
}

function namesStartingWith(context: Context, prefix: string): string[] {
  return context.variables
    .all()
    .filter(([name, variable]) => name.text.startsWith(prefix) && contentsOf(context, { name, variable }) !== undefined)
    .map(([name]) => name.text)
    .sort();
}

function compileIndirect(parameter: Parameter, quoted: boolean): Expander<Value> {
  const lookUp = compileLookup(parameter);
  const own = isIdentifier(parameter.name) ? nameOf(parameter.name) : undefined;
  const shown = written(parameter);
  let last: { text: string; expand: Expander<Value> } | undefined;
  const follow = (found: Found, context: Context): Eventually<Value> => {
    const isMissing = found === undefined || (found instanceof Items && found.items.length === 0);
    if (isMissing && own && !context.variables.get(own))
      throw new ShellError(`${shown}: invalid indirect expansion`, "line");
    // A position that cannot exist stands for a parameter that is not set.
    const text = isMissing ? String(Number.MAX_SAFE_INTEGER) : joinValue(found, context);
    if (last?.text !== text) {
      const reference = /^(?:\d+|[@*#?$!-])$/.test(text) ? { name: text } : parseReference(text);
      if (!reference) throw new ShellError(`${text}: invalid variable name`, "line");
      const target: Parameter = { kind: "parameter", ...reference, operation: parameter.operation, braced: true };
      last = { text, expand: compileParameter(target, quoted, `!${shown}`) };
    }
    return last.expand(context);
  };
  return (context) => {
    const variable = own && parameter.subscript === undefined ? context.variables.get(own) : undefined;
    if (own && variable && variable.flags & NAMEREF) {
      if (variable.value === undefined) throw new ShellError(`${shown}: invalid indirect expansion`, "line");
      const { name, subscript } = resolve(context, own);
      const target = written({ kind: "parameter", name: name.text, subscript });
      return compileOperation(parameter, quoted, shown, () => target)(context);
    }
    return after(lookUp(context), (found) => follow(found, context));
  };
}

function compileDefault(
  parameter: Parameter,
  { operator, colon, operand }: Extract<Operation, { kind: "default" }>,
  quoted: boolean,
  shown: string,
): (found: Found, context: Context) => Eventually<Value> {
  const isMissing = (found: Found, context: Context): boolean => {
    if (!(found instanceof Items)) return found === undefined || (colon && found === "");
    const { items, star } = found;
    if (items.length === 0 || !colon) return items.length === 0;
    return (
      (items.length === 1 || (star && quoted && context.locale.separators.joiner === "")) &&
      items.every((item) => item === "")
    );
  };
  let use: Expander<Value>;
  if (operator === "=") use = compileAssignDefault(parameter, compileText(operand));
  else if (operator === "?") {
    const expand = compileText(operand);
    use = (context) =>
      after(expand(context), (message) => {
        const usual = colon ? "parameter null or not set" : "parameter not set";
        throw new ShellError(`${shown}: ${operand.length > 0 ? message : usual}`, "shell");
      });
  } else if (quoted) {
    const expand = compileQuoted(operand);
    use = (context) =>
      after(expand(context), (value) => (value instanceof Items && value.items.length === 0 ? "" : value));
  } else use = compileSequence(operand, EXPANDED);
  if (operator !== "+") return (found, context) => (isMissing(found, context) ? use(context) : (found ?? ""));
  return (found, context) => (isMissing(found, context) ? (found ?? "") : use(context));
}

function compileAssignDefault({ name, subscript }: Parameter, expand: Expander<string>): Expander<string> {
  if (!isIdentifier(name)) {
    return () => {
      throw new ShellError(`$${name}: cannot assign in this way`, "line");
    };
  }
  const variable = nameOf(name);
  const expandKey = subscript === undefined ? undefined : compileSubscript(subscript);
  return (context) =>
    after(expand(context), (value) => {
      if (!expandKey) {
        assign(context, variable, value);
        return readText(context, variable) ?? "";
      }
      const target = resolve(context, variable);
      checkSubscriptable(target);
      if (isEveryElement(subscript)) throw badSubscript(target, subscript ?? "");
      return after(expandKey(context, target), (key) => {
        assignElement(context, target, key, value);
        return readElement(context, resolve(context, variable), key) ?? "";
      });
    });
}
