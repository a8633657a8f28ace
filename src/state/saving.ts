/** Variables as plain data. */
import { AssociativeArray, IndexedArray } from "./arrays.ts";
import { nameOf } from "./names.ts";
import type { Contents, Variable, Variables } from "./variables.ts";

type SavedContents = string | number | null | { keyed: boolean; entries: [string, string][] };

function saved(value: Contents): SavedContents {
  if (typeof value !== "object") return value ?? null;
  if (value instanceof AssociativeArray) return { keyed: true, entries: [...value.entries] };
  return { keyed: false, entries: value.keys().map((key, index) => [key, value.values()[index]]) };
}

function restored(value: SavedContents): Contents {
  if (value === null || typeof value !== "object") return value ?? undefined;
  if (value.keyed) return new AssociativeArray(new Map(value.entries));
  const array = new IndexedArray();
  for (const [index, item] of value.entries) array.set(Number(index), item);
  return array;
}

export interface SavedVariables {
  readonly all: [name: string, depth: number, flags: number, value: SavedContents][];
  /** The names that the base has, and that have since been changed or unset. */
  readonly outdated: readonly string[];
  readonly depth: number;
  readonly functionDepth: number;
}

/** With a `base`, which must be a concurrent fork, only what differs from that. */
export function saveVariables(variables: Variables, base?: Variables): SavedVariables {
  const all: SavedVariables["all"] = [];
  const outdated: string[] = [];
  variables.visitChanges(base, (name, visible) => {
    if (base?.get(name)) outdated.push(name.text);
    for (let variable: Variable | undefined = visible; variable; variable = variable.hidden)
      all.push([name.text, variable.depth, variable.flags, saved(variable.value)]);
  });
  return { all, outdated, depth: variables.depth, functionDepth: variables.functionDepth };
}

/** Into an empty store, or one that is like the base. */
export function restoreVariables(variables: Variables, { all, outdated, depth, functionDepth }: SavedVariables): void {
  for (const name of outdated) variables.discard(nameOf(name));
  variables.depth = depth;
  variables.functionDepth = functionDepth;
  for (const [name, scope, flags, value] of all) {
    const variable = variables.bind(nameOf(name), scope);
    variable.flags = flags;
    variable.value = restored(value);
  }
}
