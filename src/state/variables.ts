import type { ShellArray } from "./arrays.ts";
import { type Name, nameAt } from "./names.ts";

export const EXPORTED = 1;
export const READONLY = 2;
export const INTEGER = 4;
export const LOWERCASE = 8;
export const UPPERCASE = 16;
export const CAPITALIZED = 32;
export const NAMEREF = 64;
export const TRACED = 128;
export const INDEXED = 256;
export const ASSOCIATIVE = 512;
/** The shell works out the value at each use, as for RANDOM. */
export const DYNAMIC = 1024;

/** Set by an assignment in front of a command. */
export const TEMPORARY = 2048;

export const ARRAY = INDEXED | ASSOCIATIVE;

/** A number stands for its decimal text, and spares arithmetic the conversions. Undefined is declared but unset. */
export type Contents = string | number | ShellArray | undefined;

export class Variable {
  constructor(
    public value: Contents,
    public flags: number,
    /** The scope that it belongs to: 0 is global. */
    readonly depth: number,
    /** The variable of the same name that this one hides. */
    public hidden: Variable | undefined,
    /** Only the store with this mark may change it in place. */
    readonly owner: number,
  ) {}
}

interface NameList {
  readonly name: Name;
  readonly next: NameList | undefined;
}

function without(names: NameList | undefined, name: Name): NameList | undefined {
  let rest: NameList | undefined;
  for (let each = names; each; each = each.next) if (each.name !== name) rest = { name: each.name, next: rest };
  return rest;
}

let lastOwner = 0;

/**
 * The visible variable of each name sits in one list, and hides those of outer scopes. A subshell
 * copies the list, and copies a variable only when it first changes it.
 */
export class Variables {
  private owner = ++lastOwner;
  /** For each open scope, the names bound in it. */
  private readonly scopes: (NameList | undefined)[] = [];
  /** Scopes come from function calls and from assignments in front of a command. */
  depth = 0;
  /** The scope that `local` binds in. */
  functionDepth = 0;
  /** A store that will never change, for as long as this one is still the same as it. */
  model: Variables | undefined;

  constructor(
    private readonly onChange: (name: Name) => void,
    private readonly slots: (Variable | undefined)[] = [],
    private readonly parent?: Variables,
  ) {}

  /** Pass `concurrent` if this store goes on being used while the copy is. */
  fork(onChange: (name: Name) => void, concurrent: boolean): Variables {
    // The copy may outlive this store too, so no ancestor may change what it can see.
    if (concurrent)
      for (let store: Variables | undefined = this; store; store = store.parent) store.owner = ++lastOwner;
    const copy = new Variables(onChange, this.slots.slice(), this);
    copy.model = this.model;
    copy.depth = this.depth;
    copy.functionDepth = this.functionDepth;
    return copy;
  }

  get(name: Name): Variable | undefined {
    return this.slots[name.slot];
  }

  /** The variable as code in that scope would see it. */
  getFrom(name: Name, depth: number): Variable | undefined {
    let variable = this.slots[name.slot];
    while (variable && variable.depth > depth) variable = variable.hidden;
    return variable;
  }

  /** The common assignment, with nothing to check, convert or copy. Says whether it was one. */
  setIfPlain(name: Name, value: string | number): boolean {
    const variable = this.slots[name.slot];
    if (variable === undefined || variable.owner !== this.owner || variable.flags > EXPORTED || name.watched)
      return false;
    variable.value = value;
    return true;
  }

  /** Sets a variable whatever its attributes, for the shell's own use. */
  force(name: Name, value: Contents, flags = 0): void {
    const variable = this.edit(name);
    variable.value = value;
    variable.flags |= flags;
    this.changed(name);
  }

  /** The variable seen from a scope, ready to be changed. A missing one is made global. */
  edit(name: Name, from = this.depth): Variable {
    const visible = this.slots[name.slot];
    if (visible?.owner === this.owner && visible.depth <= from && !this.model) return visible;
    return this.bind(name, this.getFrom(name, from)?.depth ?? 0);
  }

  /** The variable of exactly this scope, ready to be changed. It is made if it is missing. */
  bind(name: Name, depth: number): Variable {
    const above = this.ownThrough(name, depth + 1);
    const found = above ? above.hidden : this.slots[name.slot];
    if (found?.depth === depth) return this.link(name, above, this.own(found));
    if (depth > 0) this.scopes[depth] = { name, next: this.scopes[depth] };
    return this.link(name, above, new Variable(undefined, 0, depth, found, this.owner));
  }

  /** Takes away the variable of this scope, so that any which it hid shows again. */
  remove(name: Name, depth: number): void {
    const above = this.ownThrough(name, depth + 1);
    const found = above ? above.hidden : this.slots[name.slot];
    if (found?.depth !== depth) return;
    this.link(name, above, found.hidden);
    this.changed(name);
  }

  /** Takes away the variables of every scope, and tells nobody. For when what depends on them is replaced too. */
  discard(name: Name): void {
    for (let each = this.get(name); each?.depth; each = each.hidden)
      this.scopes[each.depth] = without(this.scopes[each.depth], name);
    this.link(name, undefined, undefined);
  }

  /** To be called after a variable from `edit` or `bind` has been changed. */
  changed(name: Name): void {
    if (name.watched) this.onChange(name);
  }

  openScope(): number {
    return ++this.depth;
  }

  closeScope(): void {
    const depth = this.depth--;
    const names = this.scopes[depth];
    this.scopes[depth] = undefined;
    for (let each = names; each; each = each.next) this.remove(each.name, depth);
  }

  /** Leaves only the global variables. The scopes stay open, and empty. */
  removeLocals(): void {
    this.visitAll((name, visible) => {
      for (let each: Variable | undefined = visible; each?.depth; each = this.get(name)) this.remove(name, each.depth);
    });
  }

  /** Each name with its visible variable, in no useful order. */
  all(): [Name, Variable][] {
    const found: [Name, Variable][] = [];
    this.visitAll((name, variable) => found.push([name, variable]));
    return found;
  }

  visitAll(visit: (name: Name, variable: Variable) => void): void {
    for (let slot = 0; slot < this.slots.length; slot++) {
      const variable = this.slots[slot];
      if (variable) visit(nameAt(slot), variable);
    }
  }

  /** Each name whose visible variable, if it has one, is not that of the other store. */
  visitChanges(other: Variables | undefined, visit: (name: Name, variable: Variable | undefined) => void): void {
    const before = other?.slots ?? [];
    for (let slot = 0; slot < this.slots.length || slot < before.length; slot++)
      if (this.slots[slot] !== before[slot]) visit(nameAt(slot), this.slots[slot]);
  }

  private own(variable: Variable): Variable {
    if (variable.owner === this.owner) return variable;
    const { value, flags, depth, hidden } = variable;
    return new Variable(typeof value === "object" ? value.copy() : value, flags, depth, hidden, this.owner);
  }

  /** Takes ownership of the variables in this scope and deeper ones, and returns the outermost. */
  private ownThrough(name: Name, depth: number): Variable | undefined {
    let above: Variable | undefined;
    for (let next = this.slots[name.slot]; next && next.depth >= depth; next = next.hidden) {
      above = this.link(name, above, this.own(next));
    }
    return above;
  }

  private link<T extends Variable | undefined>(name: Name, above: Variable | undefined, variable: T): T {
    this.model = undefined;
    if (above) above.hidden = variable;
    else {
      // Filling any gap keeps the list in V8's fast form.
      while (this.slots.length < name.slot) this.slots.push(undefined);
      this.slots[name.slot] = variable;
    }
    return variable;
  }
}
