/** The environment that programs get. */
import { contentsOf } from "../expand/access.ts";
import { ARRAY, DYNAMIC, EXPORTED, type Variable, type Variables } from "../state/variables.ts";
import { printExportedFunction } from "../syntax/print.ts";
import { type Environment, StringList } from "../sys/string-list.ts";
import type { Shell } from "./shell.ts";

/** Names and values in turn. */
type Exports = readonly string[];

function exportsOf(shell: Shell): Exports {
  const found: string[] = [];
  shell.variables.visitAll((name, visible) => {
    // A local that is not exported, or not set, lets the variable that it hides show through.
    let variable: Variable | undefined = visible;
    while (variable && (!(variable.flags & EXPORTED) || (variable.value === undefined && !(variable.flags & DYNAMIC))))
      variable = variable.hidden;
    if (variable && !(variable.flags & ARRAY) && name.text !== "_")
      found.push(name.text, `${variable.flags & DYNAMIC ? contentsOf(shell, { name, variable }) : variable.value}`);
  });
  for (const [name, { exported, definition }] of shell.definitions.functions.all())
    if (exported) found.push(`BASH_FUNC_${name}%%`, printExportedFunction(definition.body));
  return found;
}

function entriesOf(exports: Exports): string[] {
  const entries: string[] = [];
  for (let at = 0; at < exports.length; at += 2) entries.push(`${exports[at]}=${exports[at + 1]}`);
  return entries;
}

function foreignEntries({ facts }: Shell, exports: Exports): string[] {
  return facts.foreignEnvironment.filter((entry) => {
    const name = entry.slice(0, entry.indexOf("="));
    for (let at = exports.indexOf(name); at >= 0; at = exports.indexOf(name, at + 1)) if (at % 2 === 0) return false;
    return true;
  });
}

/** `NAME=value` for each exported variable and function. */
export function environmentOf(shell: Shell): string[] {
  const exports = exportsOf(shell);
  return entriesOf(exports).concat(foreignEntries(shell, exports));
}

export function areEqual<T>(a: readonly T[], b: readonly T[]): boolean {
  if (a === b) return true;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return a.length === b.length;
}

/** Most programs get the same variables as the one before, and packing them is much of the cost of a start. */
let last: { readonly exports: Exports; readonly packed: StringList } | undefined;
const exportsOfModels = new WeakMap<Variables, Exports>();

/** A library call that has changed no variable need not look through them. */
function currentExports(shell: Shell): Exports {
  const { model } = shell.variables;
  if (!model || shell.definitions.functions.size > 0) return exportsOf(shell);
  const known = exportsOfModels.get(model);
  if (known) return known;
  const exports = exportsOf(shell);
  const isVolatile = model.all().some(([, { flags }]) => flags & DYNAMIC && flags & EXPORTED);
  if (!isVolatile) exportsOfModels.set(model, exports);
  return exports;
}

export function environmentFor(shell: Shell, path: string): Environment {
  const exports = currentExports(shell);
  const packed = last && areEqual(last.exports, exports) ? last.packed : new StringList(entriesOf(exports));
  last = { exports, packed };
  const others = foreignEntries(shell, exports);
  others.push(`_=${path}`);
  return { packed, others };
}
